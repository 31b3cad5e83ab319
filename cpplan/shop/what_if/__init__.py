"""Why a line does not fit, what would make it fit, and how it changes with the takt."""
