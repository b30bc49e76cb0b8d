"""Pixel operations that several packages share."""
