"""Bundled tables (one CSV and one TOML each) and published constants. Internal; use `matdb`."""
