"""The list of pages, their details, export and merging."""
