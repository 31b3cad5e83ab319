"""Lines under rules, by trying every station for every task. It shares no code with cpplan."""

from fractions import Fraction
from itertools import combinations, pairwise, product
from math import ceil

from tests.oracle import Case

FEATURES = (
    *("together", "apart", "station", "zone", "limit", "list"),
    *("variants", "parallel", "u", "from", "renumber"),
)


class Plant:
    """A small problem, with random rules of some kinds, as statements or as columns."""

    def __init__(self, case, features, chance):
        self.case, self.tasks = case, list(case.times)
        self.times = dict(case.times)
        self.columns, self.statements, self.options = {}, [], {}
        #: Each rule as its kind, the value of each task that it binds, and its bound.
        self.rules = []
        self.parallel, self.u, self.old = 1, "u" in features, None
        self.renumbers = "renumber" in features
        for feature in features:
            getattr(self, f"_add_{feature}")(chance)

    def _some(self, chance, least=2):
        return chance.sample(self.tasks, chance.randint(least, 3))

    def _add_set(self, kind, chance):
        tasks = self._some(chance)
        self.rules.append((kind, dict.fromkeys(tasks), None))
        if chance.random() < 0.5:
            self.statements.append(f"{kind}({', '.join(tasks)})")
        else:
            self.columns[kind] = dict.fromkeys(tasks, "x")
            self.options[kind] = kind.upper()

    def _add_together(self, chance):
        self._add_set("together", chance)

    def _add_apart(self, chance):
        self._add_set("apart", chance)

    def _add_station(self, chance):
        ranges = {
            task: (first := chance.randint(1, 3), first + chance.choice([0, 0, 1]))
            for task in chance.sample(self.tasks, chance.randint(1, 2))
        }
        self.rules.append(("station", ranges, None))
        if chance.random() < 0.5:
            self.statements += [f"station({t}, {a}, {b})" for t, (a, b) in ranges.items()]
        else:
            self.columns["at"] = {t: f"{a}-{b}" if a < b else a for t, (a, b) in ranges.items()}
            self.options["pin"] = ["at", *self.options.get("pin", [])]

    def _add_list(self, chance):
        lists = {
            task: chance.choice([(1, 3), (1, 3), (2, 4), (1, 2, 4)])
            for task in self._some(chance)[1:]
        }
        self.rules.append(("list", lists, None))
        self.columns["among"] = {task: ",".join(map(str, own)) for task, own in lists.items()}
        self.options["pin"] = ["among", *self.options.get("pin", [])]

    def _add_renumber(self, chance):
        self.options["renumber"] = True
        self._add_from(chance)

    def moves(self, at):
        """With renumbering, try every way to say which old stations are which new ones."""
        old = self.old or {}
        if not self.renumbers:
            return sum(at[task] != own for task, own in old.items())
        olds, news = sorted(set(old.values())), sorted(set(at.values()))
        return min(
            sum(at[task] != new.get(own) for task, own in old.items())
            for count in range(len(olds) + 1)
            for kept in combinations(olds, count)
            for chosen in combinations(news, count)
            for new in [dict(zip(kept, chosen))]
        )

    def _add_zone(self, chance):
        self.columns["side"] = sides = {task: chance.choice("LLRRB") for task in self.tasks}
        listed = chance.choice(["LR", "LRB"])
        self.rules.append(("zone", {t: s for t, s in sides.items() if s in listed}, None))
        self.options["zones"] = "side=L,R" if listed == "LR" else "side"

    def _add_limit(self, chance):
        self.columns["space"] = {task: chance.randint(0, 3) for task in self.tasks}
        self.rules.append(("limit", self.columns["space"], most := chance.randint(3, 5)))
        self.options["limits"] = {"space": most}

    def _add_variants(self, chance):
        shares = {"one": chance.randint(1, 3), "two": 1}
        for key in shares:
            self.columns[key] = {t: chance.randint(1, 5) for t in self._some(chance, 3)}
        self.times = {
            task: Fraction(sum(n * self.columns[key].get(task, 0) for key, n in shares.items()))
            / sum(shares.values())
            for task in self.tasks
        }
        self.options["variants"] = shares
        if chance.random() < 0.6:
            self.options["peak"] = peak = chance.randint(5, 7)
            self.rules += [("limit", self.columns[key], peak) for key in shares]

    def _add_parallel(self, chance):
        self.options["parallel"] = self.parallel = chance.randint(2, 3)

    def _add_u(self, chance):
        self.options["shape"] = "u"

    def _add_from(self, chance):
        known = self.tasks[chance.random() < 0.3 :]
        self.old = {task: chance.randint(1, 3) for task in known}

    @property
    def text(self):
        """The conditions keep the lines that they have in the case's own text."""
        lines = self.case.text.splitlines()
        for at, line in enumerate(lines):
            if line.startswith("task "):
                task = line.split()[1]
                own = [f'{k}="{cells[task]}"' for k, cells in self.columns.items() if task in cells]
                lines[at] = " ".join([line, *own])
        return "\n".join([*lines, *self.statements])

    def __repr__(self):
        return f"{self.text}\n{self.options}, from {self.old}"

    def only(self, cited):
        """The plant with just these conditions, statements and cells."""
        fewer = Plant(self.case, (), None)
        vars(fewer).update(vars(self))
        stated = len(self.case.text.splitlines())
        fewer.case = Case(self.case.times, [])
        if lines := [c.line for c in cited if c.line <= stated and c.text[:2] != "--"]:
            fewer.case = self.case.only(lines)
        fewer.rules = [
            (
                kind,
                {t: v for t, v in values.items() if self._is_cited(kind, values, t, cited)},
                most,
            )
            for kind, values, most in self.rules
        ]
        return fewer

    def _is_cited(self, kind, values, task, cited):
        flag = {"station": "--pin at", "list": "--pin among"}.get(kind, f"--{kind}")
        for key in ("one", "two"):
            if values is self.columns.get(key):
                flag = f"--peak {self.options['peak']}, variant {key}"
        return any(
            (c.text.startswith(flag) and f": {task} has" in c.text)
            or (c.text.startswith(f"{kind}(") and task in c.text[len(kind) + 1 : -1].split(", "))
            for c in cited
        )

    def keeps_rules(self, at):
        for kind, values, most in self.rules:
            pairs = [(a, b) for a, b in combinations(values, 2) if at[a] == at[b]]
            broken = {
                "together": lambda v, p, m: len({at[t] for t in v}) > 1,
                "apart": lambda v, p, m: p,
                "station": lambda v, p, m: any(not a <= at[t] <= b for t, (a, b) in v.items()),
                "list": lambda v, p, m: any(at[t] not in own for t, own in v.items()),
                "zone": lambda v, p, m: any(v[a] != v[b] for a, b in p),
                "limit": lambda v, p, m: any(
                    sum(n for t, n in v.items() if at[t] == at[own]) > m for own in v
                ),
            }[kind]
            if broken(values, pairs, most):
                return False
        return True

    def placements(self):
        """Every station for each task that some feasible sequence passes in order."""
        size, found = len(self.tasks), set()
        first = [a for kind, v, _ in self.rules if kind == "station" for a, _ in v.values()]
        first += [own[-1] for kind, v, _ in self.rules if kind == "list" for own in v.values()]
        most = max(size + max(first, default=1) - 1, size + 1 if self.old else 0)
        walks = [w for w in product(range(1, most + 1), repeat=size) if self._is_walk(w)]
        for sequence in self.case.sequences():
            place = [sequence.index(task) for task in self.tasks]
            found.update(tuple([walk[p] for p in place]) for walk in walks)
        return [dict(zip(self.tasks, stations)) for stations in sorted(found)]

    def _is_walk(self, stations):
        top = stations.index(max(stations)) if self.u else len(stations)
        rises = all(a <= b for a, b in pairwise(stations[: top + 1]))
        return rises and all(a >= b for a, b in pairwise(stations[top:]))

    def loads(self, at):
        loads = [0] * max(at.values())
        for task, station in at.items():
            loads[station - 1] += self.times[task]
        return loads

    def grades(self, cycle=None, stations=None):
        """For every line: its value, its further workers, greatest load and sum of squares."""
        lines = {}
        for at in filter(self.keeps_rules, self.placements()):
            lines[tuple(self.loads(at)), self.moves(at)] = None
        staffed = [
            (loads, moves, crew) for loads, moves in lines for crew in self._crews(loads, cycle)
        ]
        if self.old and staffed:
            fewest = min(sum(crew) for *_, crew in staffed)
            stations = max(stations or max(self.old.values()), fewest)
        return [
            self.grade(loads, moves, crew, cycle)
            for loads, moves, crew in staffed
            if not stations or sum(crew) <= stations
        ]

    def _crews(self, loads, cycle):
        if cycle is None:
            return (
                product(range(1, self.parallel + 1), repeat=len(loads)) if loads[4:] == () else []
            )
        crew = [max(1, ceil(Fraction(load) / cycle)) for load in loads]
        return [crew] if max(crew) <= self.parallel else []

    def grade(self, loads, moves, crew, cycle):
        greatest = max(Fraction(load) / n for load, n in zip(loads, crew))
        value = moves if self.old else sum(crew) if cycle else greatest
        squares = sum(Fraction(load) ** 2 / n for load, n in zip(loads, crew))
        return value, sum(crew) - len(crew), greatest, squares
