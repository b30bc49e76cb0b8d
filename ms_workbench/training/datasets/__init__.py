"""Training examples: read, rendered and augmented."""
