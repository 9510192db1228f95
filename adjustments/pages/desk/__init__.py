"""The home page, the calendar, search, the book and the series look-up."""
