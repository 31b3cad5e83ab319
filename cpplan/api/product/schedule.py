"""`schedule`, for conditions and for a product."""

from cpplan.api.product.shop import taking_products
from cpplan.shop.schedules.schedule import schedule as of_tasks

schedule = taking_products(of_tasks)
# Pickle finds a function by its module, where it must be this very one.
schedule.__module__ = __name__
