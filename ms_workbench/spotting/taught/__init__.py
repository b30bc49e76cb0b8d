"""Published describers that learn from labelled words."""
