"""Graphs laid out by Graphviz, and charts drawn by matplotlib."""
