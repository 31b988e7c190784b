"""Censored likelihood, bounds and the bootstrap: written once, for every model."""
