"""When the task marked `urgent=yes` can be done; with several, the last of them.

cpplan solve FILE --model models/earliest_finish.py
"""

import cpplan


@cpplan.expression(regular=True)
def earliest_finish(model: cpplan.Model):
    urgent = [name for name, task in model.tasks.items() if task.attributes.get("urgent") == "yes"]
    if not urgent:
        raise cpplan.InputError("no task is marked urgent=yes")
    return model.max(model.end(name) for name in urgent)
