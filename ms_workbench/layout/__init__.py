"""Image in, layout out."""
