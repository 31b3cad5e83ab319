"""Arcs, each as costly as the wait is for the task that waits.

A task's `weight=` is 1 if absent. This is an expression, so CP-SAT optimises it directly.

    cpplan solve FILE --model models/weighted_arcs.py
"""

import cpplan


@cpplan.expression
def weighted_arcs(model: cpplan.Model):
    return sum(model.tasks[b].number("weight", 1) * model.arc(a, b) for a, b in model.candidates)
