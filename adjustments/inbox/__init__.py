"""Announcements received from depositories and vendors, and the drafts made from them."""
