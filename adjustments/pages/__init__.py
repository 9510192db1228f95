"""Every staff page and its forms, by area. A page changes things only by calling a verb."""
