"""A simulated year: a clearing system with a book of its own, and a desk that runs Exdate."""
