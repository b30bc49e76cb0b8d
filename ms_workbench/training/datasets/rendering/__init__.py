"""Training lines of real text, drawn for the scripts that have no open images."""
