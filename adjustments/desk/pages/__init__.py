"""Views of the desk. None of them changes anything."""
