"""Corporate actions: their revisions, sign-off, and being applied exactly once."""
