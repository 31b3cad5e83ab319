"""Planning from the product itself: processes, AND/OR graphs and strategies."""
