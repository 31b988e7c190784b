"""Models, rules and fits against one another."""
