"""Published descriptors that need no training, kept as plain as their sources."""
