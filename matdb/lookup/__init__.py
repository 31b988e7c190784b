"""A name or a path into a table, a fit or a material."""
