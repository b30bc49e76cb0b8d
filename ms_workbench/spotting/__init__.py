"""Describers, the index and relevance feedback."""
