"""Announcements received, and the answers to them."""
