"""The night's page: one venue's close, from its files to its hand-over."""
