from fitting.core.version import __version__

__all__ = ["__version__"]
