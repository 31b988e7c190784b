"""Results into figures, tables and documents. Internal; use `matdb`."""
