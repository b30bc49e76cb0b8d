"""Adding scans and their layout to a project."""
