"""The catalogue's window."""
