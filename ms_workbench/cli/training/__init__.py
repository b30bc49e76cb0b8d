"""Commands for teaching and evaluation."""
