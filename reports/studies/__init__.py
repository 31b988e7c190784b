"""Tables with charts, for rankings and reductions."""
