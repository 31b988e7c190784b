"""Models of life against strain, and the cyclic curve."""
