"""Commands that bring pages in and out."""
