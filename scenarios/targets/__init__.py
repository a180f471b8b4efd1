"""Tasks from CSV and GeoJSON files."""
