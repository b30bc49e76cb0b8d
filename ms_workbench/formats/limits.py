"""How large input may be. Each limit lies well above real use; past it, a file is refused."""

PIXELS = 400_000_000
PAGES_IN_FILE = 20_000
DOCUMENT_BYTES = 100 * 2**20
"""Of one XML file or IIIF manifest."""
XML_DEPTH = 100
IMAGE_BYTES = 4 * 2**30
"""Of one downloaded image."""
UNPACKED_BYTES = 100 * 2**30
FILES_IN_ZIP = 100_000
DOCUMENTS_IN_COLLECTION = 1_000
"""The manifests or METS files that one source may lead to."""
