"""How long the tasks could slip, summed, without lengthening the plan.

A longer plan has more slack, so rank it after the makespan.

    cpplan solve FILE --model models/total_slack.py --objective makespan,total_slack
"""

import cpplan


@cpplan.expression(maximise=True)
def total_slack(model: cpplan.Model):
    return sum(model.latest_start(task) - model.start(task) for task in model.tasks)
