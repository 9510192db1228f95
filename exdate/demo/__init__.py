"""The demo: a small book, and five real events taken through the same verbs as the pages."""
