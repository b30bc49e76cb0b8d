"""Coarse filters, which propose regions along the lines for a reranker."""
