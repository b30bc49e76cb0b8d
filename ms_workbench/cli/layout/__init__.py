"""Commands for layout analysis."""
