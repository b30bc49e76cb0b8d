"""Edits, as functions from page to page."""
