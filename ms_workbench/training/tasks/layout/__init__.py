"""Teaching layout analysis: lines, ink, zones and region types."""
