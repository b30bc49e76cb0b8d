"""Commands for drafts and alignment."""
