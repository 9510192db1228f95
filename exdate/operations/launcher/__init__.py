"""What ``exdate start`` does: prepares the database, then runs and watches the processes."""
