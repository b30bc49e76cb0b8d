"""Tables on a page: finding their cells, and drawing and changing their grids."""
