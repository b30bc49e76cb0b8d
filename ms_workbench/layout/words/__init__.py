"""Dividing lines into words."""
