"""The product file of a measured assembly: its declarations, its rules, and earlier edits."""
