"""Conditions that are safe to assume, given the orders of work that are known to have worked."""
