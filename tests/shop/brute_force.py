"""Lines and schedules by trying everything. It shares no code with cpplan."""

from itertools import combinations, permutations, product

from tests.oracle import closure, true


def stations_needed(times, cycle):
    """For tasks of these times, in this order."""
    count, room = 1, cycle
    for time in times:
        if time > room:
            count, room = count + 1, cycle
        room -= time
    return count


def cycle_needed(times, stations):
    sums = {sum(times[a:b]) for a, b in combinations(range(len(times) + 1), 2)}
    return min(c for c in sums if c >= max(times) and stations_needed(times, c) <= stations)


def fewest_stations_by_sets(times, groups, cycle):
    """`groups` holds pairs (tasks, task): one of those tasks comes before that one."""
    best = {frozenset(): (1, 0)}
    for _ in times:
        grown = {}
        for done, (count, load) in best.items():
            for task in times.keys() - done:
                if all(done & set(group) for group, then in groups if then == task):
                    fits = load + times[task] <= cycle
                    state = (count, load + times[task]) if fits else (count + 1, times[task])
                    grown[done | {task}] = min(state, grown.get(done | {task}, state))
        best = grown
    return min(best.values())[0] if best else None


def schedule_is_valid(case, start, workers=None, uses=None, capacity=None):
    """Is there a way to order the instant tasks that makes the conditions true?"""
    times = case.times
    for moment in start.values():
        running = [t for t in times if start[t] <= moment < start[t] + times[t]]
        if workers and len(running) > workers or uses and sum(map(uses.get, running)) > capacity:
            return False
    ended = {(a, b) for a, b in permutations(times, 2) if start[a] + times[a] <= start[b]}
    tied = sorted((a, b) for a, b in ended if (b, a) in ended)
    for size in range(len(tied) // 2 + 1):
        for ties in combinations(tied, size):
            order = ended - set(tied) | set(ties)
            if ties and (closure(ties) != set(ties) or any(a == b for a, b in closure(ties))):
                continue
            if all(true(condition, order) for condition in case.conditions):
                return True
    return False


def shortest_makespan(case, most, **limits):
    """Among schedules with whole starts that end by `most`; None if there is none."""
    times = case.times
    for makespan in range(max(times.values()), most + 1):
        for starts in product(*(range(makespan - time + 1) for time in times.values())):
            start = dict(zip(times, starts))
            tight = min(starts) == 0 and max(start[t] + times[t] for t in times) == makespan
            if tight and schedule_is_valid(case, start, **limits):
                return makespan
    return None
