"""Comparing, attributing and dating a project's handwriting."""
