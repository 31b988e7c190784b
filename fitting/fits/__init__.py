"""Running a fit, its result, and what is read from it: predictions, allowables and JSON."""
