"""The effect of loading frequency on life."""
