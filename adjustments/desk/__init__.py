"""The desk: what needs doing, the calendar, search, the book and the series look-up.

The modules here answer questions, for pages and the API alike. ``pages`` draws the answers.
"""
