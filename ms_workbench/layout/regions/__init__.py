"""Grouping lines into regions, and giving those their types."""
