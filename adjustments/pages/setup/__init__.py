"""Administration of the book's reference data, and the way to a first notice."""
