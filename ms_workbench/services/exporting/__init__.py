"""Writing a project's pages and hits for use elsewhere."""
