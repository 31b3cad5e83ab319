"""A plant's records, and the table of answers to questions on them."""
