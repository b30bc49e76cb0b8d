"""Classes of words and signs, learned from the shapes of a few examples."""
