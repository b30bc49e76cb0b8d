"""A seeded generator of manuscript pages with their ground truth."""
