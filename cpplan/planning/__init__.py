"""The questions asked of conditions: solve, verify, check, plans, count, front, compare."""
