"""The manual, the list of commands, and fault reports."""
