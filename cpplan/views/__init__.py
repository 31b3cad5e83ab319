"""Results as text, pictures and reports."""
