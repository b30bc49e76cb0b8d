"""The window's views of hands, fragments and the catalogue."""
