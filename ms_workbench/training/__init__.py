"""Trains the shipped models. Only this package imports torch, from the `train` extra."""
