"""Searching, and judging the hits."""
