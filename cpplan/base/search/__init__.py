"""What long searches share: the best answer so far, taking turns, and being watched."""
