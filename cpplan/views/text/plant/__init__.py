"""The answers of `learn`, `ask`, `explain` and `sweep` as text."""
