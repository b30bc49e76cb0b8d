"""Learning from what a person has confirmed in a project."""
