"""Lines of 70 to 300 tasks whose best values are known. This shares no code with cpplan.

Each is made from a planted line. A task's predecessors are close to it, so only some thousand sets
of tasks can be done first, and a walk over those sets finds the true optimum.
"""

from collections import Counter
from math import ceil, inf

RULES = ("apart", "together", "zone", "limit", "pin")
MOST_SPACE = 9


class LongLine:
    """Tasks are numbered along the planted line, and `station` has their stations in it."""

    def __init__(self, chance, size, rules=(), cycle=100, idle=12, reach=4, or_groups=False):
        self.cycle, self.times, self.station = cycle, [], []
        while len(self.times) < size:
            load = cycle - chance.randint(0, idle * cycle // 100)
            cuts = [0, *sorted(chance.sample(range(1, load), chance.randint(1, 3))), load]
            self.station += [max(self.station, default=0) + 1] * (len(cuts) - 1)
            self.times += [end - start for start, end in zip(cuts, cuts[1:])]
        self.stations, tasks = self.station[-1], range(len(self.times))
        #: Each task waits for one member of each of its groups.
        self.groups = [[(t - d,) for d in (reach, reach + 1) if t >= d] for t in tasks]
        for task in tasks[reach:]:
            if chance.random() < 0.3:
                near = chance.sample(range(task - reach + 1, task), 1 + or_groups)
                self.groups[task].append(tuple(near))
        self.columns = {rule: getattr(self, f"_{rule}")(chance) for rule in rules}
        self.listed = chance.sample(tasks, len(tasks))

    def _pairs(self, chance, together):
        column = {}
        for one in chance.sample(range(len(self.times) - 3), len(self.times) // 6):
            other = one + chance.randint(1, 3)
            if (self.station[one] == self.station[other]) == together and not {one, other} & {
                *column
            }:
                column[one] = column[other] = one
        return column

    def _apart(self, chance):
        return self._pairs(chance, together=False)

    def _together(self, chance):
        return self._pairs(chance, together=True)

    def _zone(self, chance):
        sides = [chance.choice("LR") for _ in range(self.stations + 1)]
        return {task: sides[at] for task, at in enumerate(self.station) if chance.random() < 0.3}

    def _limit(self, chance):
        sizes = Counter(self.station)
        most = [MOST_SPACE // sizes[at] for at in self.station]
        return {task: chance.randint(own // 2, own) for task, own in enumerate(most)}

    def _pin(self, chance):
        pinned = chance.sample(range(len(self.times)), 4)
        shifts = (chance.choice([(0,), (0, 1), (-2, 0), (-2, 0, 2)]) for _ in pinned)
        stations = ({max(1, self.station[t] + d) for d in own} for t, own in zip(pinned, shifts))
        return dict(zip(pinned, stations))

    @property
    def text(self):
        lines = []
        for task in self.listed:
            cells = {key: column[task] for key, column in self.columns.items() if task in column}
            cells |= {"pin": ",".join(map(str, cells["pin"]))} if "pin" in cells else {}
            own = " ".join(f'{key}="{cell}"' for key, cell in cells.items())
            lines.append(f"task t{task} time={self.times[task]} {own}")
            lines += [" or ".join(f"t{t}" for t in g) + f" -> t{task}" for g in self.groups[task]]
        return "\n".join(lines)

    @property
    def options(self):
        keywords = {"zone": {"zones": "zone"}, "limit": {"limits": {"limit": MOST_SPACE}}}
        return {k: v for key in self.columns for k, v in keywords.get(key, {key: key}).items()}

    def allows(self, load, station):
        def values(key):
            return [self.columns[key][t] for t in load if t in self.columns.get(key, ())]

        return (
            len(set(values("apart"))) == len(values("apart"))
            and set(Counter(values("together")).values()) <= {2}
            and len(set(values("zone"))) <= 1
            and sum(values("limit")) <= MOST_SPACE
            and all(station in own for own in values("pin"))
        )

    def loads(self, done, room):
        """Yield each set of tasks that can follow those that are done, with its time."""
        first = (~done & done + 1).bit_length() - 1
        stack = [(first, (), done, 0)]
        while stack:
            start, load, placed, time = stack.pop()
            yield load, placed, time
            for task in range(start, min(len(self.times), max(placed.bit_length(), first) + 6)):
                is_free = not placed >> task & 1 and time + self.times[task] <= room
                if is_free and all(any(placed >> t & 1 for t in g) for g in self.groups[task]):
                    stack.append(
                        (task + 1, (*load, task), placed | 1 << task, time + self.times[task])
                    )

    def least(self, cost, cycle, parallel=1, stations=None):
        """The least sum over a line's stations of `cost(load, station, workers)`."""
        everything, best, known = (1 << len(self.times)) - 1, inf, {}
        layer, cheapest = {0: 0}, {}
        is_numbered = stations or "pin" in self.columns
        for station in range(1, (stations or self.stations + 8) + 1):
            following = {}
            for done, spent in layer.items():
                if done not in known:
                    known[done] = list(self.loads(done, cycle * parallel))
                for load, placed, time in known[done]:
                    total = spent + cost(load, station, max(1, ceil(time / cycle)))
                    if (
                        total < min(best, following.get(placed, inf), cheapest.get(placed, inf))
                        and self.allows(load, station)
                        and self._may_finish(placed, station, cycle * parallel, stations)
                    ):
                        following[placed] = total
            best, layer = min(best, following.pop(everything, inf)), following
            cheapest |= {} if is_numbered else following
        return best

    def _may_finish(self, placed, station, room, stations):
        """Leave out the sets that are too far behind, which keeps the walk short."""
        behind = [t for t, own in self.columns.get("pin", {}).items() if max(own) <= station]
        if any(not placed >> task & 1 for task in behind):
            return False
        if not (stations or "pin" in self.columns):
            return True
        first = (~placed & placed + 1).bit_length() - 1
        open_tasks = [t for t in range(first, placed.bit_length()) if not placed >> t & 1]
        left = sum(self.times[placed.bit_length() :]) + sum(self.times[t] for t in open_tasks)
        return left <= room * ((stations or self.stations + 8) - station)

    def fewest_workers(self, cycle, parallel=1):
        return self.least(lambda load, station, workers: workers, cycle, parallel)

    def fewest_moves(self, old, cycle, stations):
        def moves(load, station, _):
            return sum(old[task] != station for task in load)

        return self.least(moves, cycle, stations=stations)
