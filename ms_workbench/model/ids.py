"""Ids of elements, pages, documents and searches."""

import uuid


def new_id() -> str:
    """A valid XML id that is unique without asking the page."""
    return "e" + uuid.uuid4().hex[:12]
