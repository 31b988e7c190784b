"""Before a fit: machine records, load levels and normalising."""
