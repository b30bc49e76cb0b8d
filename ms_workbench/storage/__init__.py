"""A project on disk: store, history, backups and caches."""
