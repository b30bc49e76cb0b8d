"""Panels and dialogs for layout and measurements."""
