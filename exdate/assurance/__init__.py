"""Proof that the records are whole: ``verify``, and the evidence of an action."""
