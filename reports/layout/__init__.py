"""Blocks, numbers, and how they are set in a terminal or a CSV file."""
