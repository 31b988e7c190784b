"""The version of matdb, where the format of saved fits can see it."""

__version__ = "0.2.0"
