"""Tables and messages, in and out. Nothing here touches the database."""
