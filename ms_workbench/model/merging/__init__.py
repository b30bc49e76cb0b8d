"""Joining two versions of a page that grew from a common one."""
