"""The relaxation of mean stress."""
