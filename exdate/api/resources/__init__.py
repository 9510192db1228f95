"""One module for each resource. A write is one call of the verb that its page calls."""
