"""Choosing the questions on assumed orders that may improve a line the most."""
