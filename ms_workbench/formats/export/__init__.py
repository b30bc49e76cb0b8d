"""The export profiles, and the report of what an export loses."""
