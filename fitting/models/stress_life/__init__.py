"""Models of life against stress."""
