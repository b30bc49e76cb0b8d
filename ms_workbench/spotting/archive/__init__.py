"""The index of a collection that is too large for memory. It lies on disk, and only grows."""
