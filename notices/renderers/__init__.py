"""A notice's content as files and pages."""
