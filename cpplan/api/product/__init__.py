"""The public functions for products: a draft from CAD, its steps, and its way into the shop."""
