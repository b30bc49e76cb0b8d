"""Matching a query anywhere along a line, regardless of word boundaries."""
