"""The PySAT and CP-SAT encodings, and how each measure is stated in them."""
