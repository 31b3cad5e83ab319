"""What long searches share: their incumbent, turns, memory budget, conflicts and watch."""
