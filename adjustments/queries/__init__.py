"""The questions that pages and the API both ask. Nothing here changes anything."""
