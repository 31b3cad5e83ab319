"""Brute force, straight from the definitions. It shares no code with cpplan.

A condition here is a tuple: ("->", a, b), ("||", a, b), ("not", c), ("if", c1, c2),
("and", c1, c2, ...) or ("or", c1, c2, ...).
"""

from fractions import Fraction
from itertools import combinations, permutations


def closure(arcs):
    pairs = set(arcs)
    while more := {(a, d) for a, b in pairs for c, d in pairs if b == c} - pairs:
        pairs |= more
    return pairs


def atoms(condition, positive=True):
    kind, *rest = condition
    if kind == "->":
        return [(tuple(rest), positive)]
    if kind == "||":
        return [(tuple(rest), not positive), (tuple(rest[::-1]), not positive)]
    signs = [positive != (kind == "not" or (kind == "if" and at == 0)) for at in range(len(rest))]
    return [atom for part, sign in zip(rest, signs) for atom in atoms(part, sign)]


def true(condition, when_positive, when_negative=None):
    """Judge positive atoms on one set of pairs, and negative atoms on another."""
    same = (when_positive, when_positive if when_negative is None else when_negative)
    swapped = same[::-1]
    kind, *rest = condition
    if kind == "->":
        return tuple(rest) in same[0]
    if kind == "||":
        return tuple(rest) not in same[1] and tuple(rest[::-1]) not in same[1]
    if kind == "not":
        return not true(rest[0], *swapped)
    if kind == "if":
        return not true(rest[0], *swapped) or true(rest[1], *same)
    return (all if kind == "and" else any)(true(part, *same) for part in rest)


def spell(condition):
    kind, *rest = condition
    if kind in ("->", "||"):
        return f"{rest[0]} {kind} {rest[1]}"
    if kind == "not":
        return f"not ({spell(rest[0])})"
    if kind == "if":
        return f"if ({spell(rest[0])}) then ({spell(rest[1])})"
    return f" {kind} ".join(f"({spell(part)})" for part in rest)


def order_of(sequence):
    return set(combinations(sequence, 2))


class Case:
    """Tasks with their times, and conditions. Condition i stands on line i + 1 of `text`."""

    def __init__(self, times, conditions):
        self.times, self.conditions, self.tasks = times, conditions, list(times)

    @property
    def text(self):
        declared = [f"task {task} time={float(time):g}" for task, time in self.times.items()]
        return "\n".join([*map(spell, self.conditions), *declared]) + "\n"

    def __repr__(self):
        return f"Case({self.times!r}, {self.conditions!r})\n{self.text}"

    def only(self, lines):
        return Case(self.times, [self.conditions[line - 1] for line in lines])

    def candidates(self, every_sequence=False):
        found = [atom for condition in self.conditions for atom in atoms(condition)]
        arcs = {arc if sign else arc[::-1] for arc, sign in found if sign or every_sequence}
        return sorted(arc for arc in arcs if arc[0] != arc[1])

    def plans(self, every_sequence=False):
        """Every plan, as a frozenset of arcs."""
        found = []
        candidates = self.candidates(every_sequence)
        for size in range(len(candidates) + 1):
            for arcs in map(frozenset, combinations(candidates, size)):
                paths = closure(arcs)
                if any(a == b for a, b in paths):
                    continue
                if every_sequence:
                    paths = {(a, b) for a, b in permutations(self.tasks, 2) if (b, a) not in arcs}
                if all(true(condition, arcs, paths) for condition in self.conditions):
                    found.append(arcs)
        return found

    def sequences(self):
        """Every feasible sequence."""
        return [
            sequence
            for sequence in permutations(self.tasks)
            if all(true(condition, order_of(sequence)) for condition in self.conditions)
        ]

    def following(self, arcs):
        """Every total order that follows the arcs."""
        return [s for s in permutations(self.tasks) if order_of(s) >= set(arcs)]

    def measure(self, name, arcs):
        paths = closure(arcs)
        if name == "arcs":
            return len(arcs)
        if name == "pairs":
            return len(paths)
        if name == "tas":
            return sum(not any({(a, c), (c, b)} <= paths for c in self.tasks) for a, b in paths)
        if name in ("atp", "ani", "ano"):
            return Fraction(
                self.measure("pairs" if name == "atp" else "tas", arcs), len(self.tasks)
            )
        if name == "sequences":
            return len(self.following(arcs))
        if name == "makespan":
            return max(self._end(task, arcs) for task in self.tasks)
        assert name == "width"
        return max(
            size
            for size in range(1, len(self.tasks) + 1)
            for group in combinations(self.tasks, size)
            if not paths & set(permutations(group, 2))
        )

    def _end(self, task, arcs):
        return self.times[task] + max([self._end(a, arcs) for a, b in arcs if b == task], default=0)
