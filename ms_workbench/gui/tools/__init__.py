"""Mouse tools. They know nothing of Qt: pointer events in, edits and a sketch out."""
