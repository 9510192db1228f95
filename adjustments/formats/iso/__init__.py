"""Reading and writing corporate action messages. Nothing here touches the database."""
