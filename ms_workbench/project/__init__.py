"""A collection on disk: store, history, caches and long work."""
