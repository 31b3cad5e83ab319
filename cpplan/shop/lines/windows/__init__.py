"""Improving any kind of line by solving a few neighbouring stations again."""
