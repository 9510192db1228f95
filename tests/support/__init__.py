"""Real servers, installations and browsers for tests. tests/conftest.py loads the fixtures."""
