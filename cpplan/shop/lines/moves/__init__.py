"""Rebalancing a line with the fewest moves."""
