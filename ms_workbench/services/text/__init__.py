"""Drafting, aligning and finding a project's text."""
