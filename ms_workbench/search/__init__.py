"""Word spotting: query in, hits out."""
