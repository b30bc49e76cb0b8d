"""What a project can be taught from the work that a person has confirmed."""
