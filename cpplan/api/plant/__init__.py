"""`learn`, `ask`, `explain` and `sweep`: from a plant's records to its choices."""
