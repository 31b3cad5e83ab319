"""Lines with two sides, unattended time, setups or named staff, as the searches read them."""
