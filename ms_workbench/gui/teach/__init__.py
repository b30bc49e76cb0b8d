"""Teaching and evaluation."""
