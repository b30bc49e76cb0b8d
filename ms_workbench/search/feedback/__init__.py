"""Relevance feedback: ranking again from the hits that a person has judged."""
