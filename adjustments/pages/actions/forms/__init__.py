"""The form for each kind of event, and the way between its fields and stored terms."""
