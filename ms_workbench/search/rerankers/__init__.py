"""Methods that compare two words closely, and so only re-rank a shortlist."""
