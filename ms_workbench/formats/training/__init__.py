"""Ground truth for trainers: what they need of a page, and the files that only they read."""
