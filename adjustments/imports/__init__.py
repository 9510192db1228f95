"""Loads classes, positions and settlement prices into the book, and reconciles it."""
