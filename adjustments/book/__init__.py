"""The open-interest book: venues, securities, classes, series, positions and their journal."""
