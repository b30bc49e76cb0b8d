"""Finding the ruling, and removing it from the ink."""
