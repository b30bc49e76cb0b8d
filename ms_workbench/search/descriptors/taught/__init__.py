"""Published descriptors that learn from labelled words."""
