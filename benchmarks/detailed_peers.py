"""Textbook CP-SAT models for lines with two sides, with setups, and with workers' own times.

Each gives the value, the sides in use, and whether the value is proved.
"""

from ortools.sat.python import cp_model


def _tasks(problem):
    number = {name: at for at, name in enumerate(problem.names)}
    arcs = [(number[a], number[b]) for a, b in (c.formula for c in problem.conditions)]
    return [task.time for task in problem.tasks], arcs, number


def _solve(model, limit, threads):
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, threads
    status = solver.solve(model)
    return solver if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None


def _stations(model, size, places):
    """Give each task a literal for each place, and the number of its place."""
    at = [[model.new_bool_var("") for _ in range(places)] for _ in range(size)]
    for own in at:
        model.add_exactly_one(own)
    return at, [sum(k * x for k, x in enumerate(own)) for own in at]


def two_sided(problem, limit, threads):
    """Each task is an interval on the unit's clock, and each side does one at a time."""
    times, arcs, _ = _tasks(problem)
    cycle, model = problem.cycle, cp_model.CpModel()
    most = min(len(times), sum(times) // cycle + 3)
    at, _ = _stations(model, len(times), 2 * most)
    used = [model.new_bool_var("") for _ in range(2 * most)]
    length, starts, sides = model.new_int_var(1, most, ""), [], ([], [])
    for task, time, own in zip(problem.tasks, times, at):
        station = sum(place // 2 * x for place, x in enumerate(own))
        starts.append(start := model.new_int_var(0, most * cycle, ""))
        model.add_linear_constraint(start - cycle * station, 0, cycle - time)
        model.add(station < length)
        model.add((is_right := model.new_bool_var("")) == sum(own[1::2]))
        if (side := task.attributes.get("side", "E")[0]) in "LR":
            model.add(is_right == (side == "R"))
        for intervals, is_there in zip(sides, (~is_right, is_right)):
            intervals.append(model.new_optional_fixed_size_interval_var(start, time, is_there, ""))
    for intervals in sides:
        model.add_no_overlap(intervals)
    for place, is_used in enumerate(used):
        model.add(sum(time * own[place] for time, own in zip(times, at)) <= cycle * is_used)
    for a, b in arcs:
        model.add(starts[a] + times[a] <= starts[b])
    model.add(2 * cycle * length >= sum(times))
    model.minimize((scale := 2 * most + 1) * length + sum(used))
    if not (solver := _solve(model, limit, threads)):
        return None, None, False
    value = solver.value(length)
    return value, sum(map(solver.value, used)), solver.best_objective_bound > scale * value - 1


def setups(problem, limit, threads):
    """Each task has one successor at its station: the next one, or the first on the next unit."""
    times, arcs, number = _tasks(problem)
    cycle, size, model = problem.cycle, len(times), cp_model.CpModel()
    given = {(number[each.first], number[each.then]): each for each in problem.setups}
    station = [model.new_int_var(1, size, "") for _ in times]
    start = [model.new_int_var(0, cycle - time, "") for time in times]
    into, out, firsts = [[] for _ in times], [[] for _ in times], [[] for _ in times]
    for a in range(size):
        for b in range(size):
            forward, back = (given[a, b].time, given[a, b].back) if (a, b) in given else (0, 0)
            for wraps in (True, False) if a != b else (True,):
                follows = model.new_bool_var("")
                into[b].append(follows), out[a].append(follows), firsts[b].extend([follows] * wraps)
                model.add(station[a] == station[b]).only_enforce_if(follows)
                end = start[a] + times[a]
                fits = end + back <= cycle if wraps else end + forward <= start[b]
                model.add(fits).only_enforce_if(follows)
    slots = []
    for task in range(size):
        model.add_exactly_one(into[task]), model.add_exactly_one(out[task])
        model.add((is_first := model.new_bool_var("")) == sum(firsts[task]))
        slots.append(model.new_optional_fixed_size_interval_var(station[task], 1, is_first, ""))
    model.add_no_overlap(slots)
    for a, b in arcs:
        model.add(cycle * station[a] + start[a] + times[a] <= cycle * station[b] + start[b])
    model.add_max_equality(length := model.new_int_var(-(-sum(times) // cycle), size, ""), station)
    model.minimize(length)
    if not (solver := _solve(model, limit, threads)):
        return None, None, False
    return solver.value(length), None, solver.best_objective_bound >= solver.value(length)


def workers(times, arcs, limit, threads):
    """Each task goes to a worker, and the workers are put in order."""
    count, model = len(times[0]), cp_model.CpModel()
    does, _ = _stations(model, len(times), count)
    place = [model.new_int_var(1, count, "") for _ in range(count)]
    station = [model.new_int_var(1, count, "") for _ in times]
    model.add_all_different(place)
    cycle = model.new_int_var(0, sum(max(filter(None, own)) for own in times), "")
    for worker in range(count):
        model.add(sum((own[worker] or 0) * x[worker] for own, x in zip(times, does)) <= cycle)
        for task, own in enumerate(times):
            model.add(station[task] == place[worker]).only_enforce_if(does[task][worker])
            if own[worker] is None:
                model.add(does[task][worker] == 0)
    for a, b in arcs:
        model.add(station[a] <= station[b])
    model.minimize(cycle)
    if not (solver := _solve(model, limit, threads)):
        return None, None, False
    return solver.value(cycle), None, solver.best_objective_bound >= solver.value(cycle)


MODELS = {"two-sided": two_sided, "setups": setups, "workers": workers}
