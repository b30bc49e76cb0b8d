"""Commands for hands and fragments."""
