"""Staff pages for corporate actions: entering, previewing, signing off and following them."""
