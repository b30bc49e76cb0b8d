"""The index of a collection that is too large for memory. Its files only grow."""
