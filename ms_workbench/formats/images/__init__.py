"""Reading scans from image and PDF files."""
