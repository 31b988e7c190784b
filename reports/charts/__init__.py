"""Figures, as plain data and drawn."""
