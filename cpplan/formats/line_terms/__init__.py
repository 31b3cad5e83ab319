"""Reading what a line must keep to from its settings and the columns of a problem."""
