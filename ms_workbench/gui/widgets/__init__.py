"""Small widgets and styles that several features share."""
