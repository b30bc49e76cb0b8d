"""Published methods that need no training, kept as plain as their sources."""
