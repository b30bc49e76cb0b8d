"""Lays an existing transcription onto lines and words."""
