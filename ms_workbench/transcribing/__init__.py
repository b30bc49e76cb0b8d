"""Lines as the encoder reads them in, suggestions out: its own readings, or a given text's."""
