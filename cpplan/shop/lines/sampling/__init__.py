"""A beam search that fills each station at random, for any kind of straight line."""
