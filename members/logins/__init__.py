"""Proving who you are: passwords, second factors, tokens, sessions and their limits."""
