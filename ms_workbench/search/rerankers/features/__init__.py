"""The graphs, shape contexts and distances that rerankers share."""
