"""Naming a place as a scholar does: by folio, column and line."""
