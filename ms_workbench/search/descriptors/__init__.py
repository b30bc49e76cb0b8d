"""Descriptors, which turn the image of a word into a vector."""
