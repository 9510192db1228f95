"""E-mail to members and staff, through an outbox that keeps trying."""
