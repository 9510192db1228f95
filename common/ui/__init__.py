"""The pieces that every page shares. docs/interface.md shows how to use them."""
