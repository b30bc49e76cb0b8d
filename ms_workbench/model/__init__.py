"""The immutable description of a page and its geometry."""
