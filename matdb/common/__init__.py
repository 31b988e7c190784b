"""Units, files, arguments and parallel jobs."""
