"""The immutable description of a page, its geometry, and edits as functions from page to page."""
