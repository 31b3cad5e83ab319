"""`simulate`, for conditions and for the line of a product."""

from cpplan.api.product.shop import taking_products_with_a_line
from cpplan.shop.simulation.simulate import simulate as of_tasks

simulate = taking_products_with_a_line(of_tasks)
# Pickle finds a function by its module, where it must be this very one.
simulate.__module__ = __name__
