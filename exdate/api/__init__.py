"""The HTTP API: ``core`` has what all operations share, and ``resources`` the operations."""
