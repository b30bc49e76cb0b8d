"""Reading, changing and filtering the catalogue."""
