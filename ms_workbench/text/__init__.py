"""Unicode text: direction, graphemes and folding."""
