"""What a reader leaves on a problem: where things stood in the file, and what went unused."""
