"""Evidence for `optimal` and `infeasible` that a checker from elsewhere accepts."""
