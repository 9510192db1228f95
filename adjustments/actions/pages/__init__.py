"""The views. Each change is one call of a verb in adjustments.workflow."""
