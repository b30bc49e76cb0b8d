"""Plates for print: keeping them, cutting their figures, and laying them out."""
