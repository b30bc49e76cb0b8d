"""Marks in the text: their kinds, their edits, and how they stay on their characters."""
