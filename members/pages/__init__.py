"""Pages and their forms: thin doors onto the verbs."""
