"""Transcribing."""
