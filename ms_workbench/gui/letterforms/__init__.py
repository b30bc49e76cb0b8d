"""Sorting words and letters by their shapes."""
