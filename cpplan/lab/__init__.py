"""Experiments: many runs, each in a process of its own, saved as they finish."""
