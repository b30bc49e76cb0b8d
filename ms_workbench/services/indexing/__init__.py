"""Keeping the search indexes up to date with the pages."""
