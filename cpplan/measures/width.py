"""The width of an order: the most tasks that are mutually unordered."""

from __future__ import annotations

from cpplan.domain.order import Order
from cpplan.domain.plan import Plan, order_of


def plan_width(plan: Plan) -> int:
    return width(order_of(plan))


def width(order: Order) -> int:
    """By Dilworth's theorem, the fewest chains that cover the order."""
    return _matching(order)[0].count(-1)


def chains(order: Order) -> list[list[int]]:
    """Cover the order by the fewest chains. Tasks are known by their position."""
    found: list[list[int]] = []
    chain_of: list[list[int]] = []
    for task, leader in enumerate(_matching(order)[0]):
        if leader < 0:
            found.append([])
        chain_of.append(found[-1] if leader < 0 else chain_of[leader])
        chain_of[task].append(task)
    return found


def antichain(order: Order) -> list[int]:
    """Give the positions of the most tasks that are mutually unordered, by König's theorem."""
    leader, found_by = _matching(order)
    seekers = [task for task, ahead in enumerate(leader) if ahead < 0 or found_by[ahead] >= 0]
    return [task for task in seekers if found_by[task] < 0]


def _matching(order: Order) -> tuple[list[int], list[int]]:
    """Give each task the one before it in its chain, or -1, and the marks of the last search.

    Chains are a matching of tasks to ancestors. Augmenting paths walk the arcs, so the closure
    is never built and each round takes linear time.
    """
    size = len(order.direct)
    follower = [-1] * size
    leader = [-1] * size
    for task, sources in enumerate(order.direct):
        free = next((other for other in sources if follower[other] < 0), -1)
        if free >= 0:
            follower[free], leader[task] = task, free
    grown = True
    while grown:
        found_by = [-1] * size
        grown = False
        for root in [task for task in range(size) if leader[task] < 0]:
            grown |= _augment(root, order.direct, follower, leader, found_by)
    return leader, found_by


def _augment(
    root: int, direct: list[list[int]], follower: list[int], leader: list[int], found_by: list[int]
) -> bool:
    queue = [(root, root)]
    for seeker, task in queue:
        for ancestor in direct[task]:
            if found_by[ancestor] >= 0:
                continue
            found_by[ancestor] = seeker
            if follower[ancestor] < 0:
                while ancestor >= 0:
                    taker = found_by[ancestor]
                    follower[ancestor] = taker
                    leader[taker], ancestor = ancestor, leader[taker]
                return True
            queue += [(seeker, ancestor), (follower[ancestor], follower[ancestor])]
    return False
