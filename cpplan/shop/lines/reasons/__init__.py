"""Why there is no line."""
