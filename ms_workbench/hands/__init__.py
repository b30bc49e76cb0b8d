"""Similarity of handwriting between pages."""
