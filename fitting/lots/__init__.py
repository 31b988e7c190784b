"""Scatter between lots of material, and bounds that allow for it."""
