"""Bringing the work done in a copy of a project into this one."""
