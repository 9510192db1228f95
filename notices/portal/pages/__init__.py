"""The portal's views, each a thin door onto the functions one folder up."""
