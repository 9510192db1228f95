"""What a notice says, as plain JSON that each renderer lays out. It works out no figure."""
