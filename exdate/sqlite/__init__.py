"""The embedded database back end."""
