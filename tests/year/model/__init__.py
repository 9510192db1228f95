"""The clearing system. It is written from docs/rules.md, and imports nothing of the product."""
