"""Lower bounds for bin packing, which is line balancing without conditions or rules."""
