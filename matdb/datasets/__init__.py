"""Data sets: joining, pooling, selecting and revising them."""
