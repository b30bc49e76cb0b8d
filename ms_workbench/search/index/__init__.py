"""The search index, in memory or on disk."""
