"""Uploading a file, and what became of it."""
