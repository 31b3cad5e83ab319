"""Arcs between tasks with different `tool=` attributes.

This is a plain function of a plan. An added arc never lowers it, so it is declared regular and
the search can prune.

    cpplan solve FILE --model models/tool_changes.py --objective tool_changes,arcs
"""

import cpplan


@cpplan.measure(regular=True)
def tool_changes(plan: cpplan.Plan) -> int:
    tool = {name: task.attributes.get("tool") for name, task in plan.tasks.items()}
    return sum(tool[a] != tool[b] for a, b in plan.arcs)
