"""Small random products, and all their processes by trying every subset.

Nothing here comes from cpplan. A tree is (parts, tasks of its top operation, subtrees).
"""

from fractions import Fraction
from functools import cached_property
from itertools import combinations, permutations

from hypothesis import strategies as st

DIRECTIONS = ["+x", "+y", "+z", "-x", "-y", "-z"]
TIMES = [1, 1, 2, 3, 5, 0, Fraction(1, 2), Fraction(13, 10)]


def directions_with(axes):
    return DIRECTIONS + [sign + axis for axis in axes for sign in "+-"]


def opposite(direction):
    return {"+": "-", "-": "+"}[direction[0]] + direction[1:]


def subsets(items):
    return [frozenset(c) for size in range(len(items) + 1) for c in combinations(items, size)]


def nodes(tree):
    return [tree] + [node for subtree in tree[2] for node in nodes(subtree)]


def held(tree):
    return frozenset(task for node in nodes(tree) for task in node[1])


def operation_of(tree, task):
    return next(node for node in nodes(tree) if task in node[1])


def order(tree):
    return {(a, b) for node in nodes(tree) for sub in node[2] for a in held(sub) for b in node[1]}


def signature(tree):
    """The set of its operations, each as its tasks and its inputs' parts and tasks."""
    return frozenset(
        (node[1], frozenset((sub[0], held(sub)) for sub in node[2]))
        for node in nodes(tree)
        if node[2]
    )


def is_true(formula, tree):
    kind, *rest = formula
    if kind == "not":
        return not is_true(rest[0], tree)
    if kind in ("and", "or"):
        return (all if kind == "and" else any)(is_true(part, tree) for part in rest)
    if kind == "if":
        return not is_true(rest[0], tree) or is_true(rest[1], tree)
    if kind == "->":
        return any(rest[0] in held(sub) for sub in operation_of(tree, rest[1])[2])
    if kind == "||":
        return not is_true(("->", *rest), tree) and not is_true(("->", *rest[::-1]), tree)
    if kind == "subassembly":
        return any(held(node) == set(rest) for node in nodes(tree))
    if kind == "cluster":
        members = [node for node in nodes(tree) if node[1] & set(rest)]
        return sum(not any(node in other[2] for other in members) for node in members) == 1
    joins = [node for node in nodes(tree) if len(node[2]) == 2]
    linear = all(any(len(sub[0]) == 1 for sub in node[2]) for node in joins)
    return linear and all(set(rest) <= node[0] for node in joins if len(node[0]) == 2)


def spelled(formula):
    kind, *rest = formula
    if kind in ("->", "||"):
        return f"{rest[0]} {kind} {rest[1]}"
    if kind == "not":
        return f"not ({spelled(rest[0])})"
    if kind == "if":
        return f"if ({spelled(rest[0])}) then ({spelled(rest[1])})"
    if kind in ("and", "or"):
        return f" {kind} ".join(f"({spelled(part)})" for part in rest)
    return f"{kind}({', '.join(rest)})" if rest else kind


class Case:
    def __init__(self, parts, liaisons, unary, blocked, times, conditions=(), axes=()):
        self.axes, self.directions = axes, directions_with(axes)
        self.parts, self.liaisons, self.unary = parts, liaisons, unary
        self.blocked, self.times, self.conditions = blocked, times, list(conditions)

    @property
    def text(self):
        """The conditions come first, so that the k-th is on line k."""
        lines = [*map(spelled, self.conditions), "parts " + ", ".join(self.parts)]
        lines += [f"direction {axis} 1,{at},2" for at, axis in enumerate(self.axes)]
        for key, tasks in (("joins", self.liaisons), ("needs", self.unary)):
            for name, parts in tasks.items():
                where = f" {key}={','.join(parts)}" if parts else ""
                lines.append(f"task {name} time={float(self.times[name])}{where}")
        return "\n".join(lines + [f"blocked {a} by {b} {d}" for a, b, d in self.blocked])

    def __repr__(self):
        return self.text

    def is_free(self, moved, fixed, direction):
        return not any(
            (a, b, direction) in self.blocked or (b, a, opposite(direction)) in self.blocked
            for a in moved
            for b in fixed
        )

    def _trees(self, parts, done):
        if not all(parts.issuperset(self.unary[task]) for task in done):
            return []
        if len(parts) == 1 and not done:
            return [(parts, frozenset(), ())]
        found = [
            (parts, frozenset([task]), (tree,))
            for task in sorted(done)
            for tree in self._trees(parts, done - {task})
        ]
        for side in subsets(sorted(parts)[1:])[1:]:
            rest = parts - side
            made = {name for name, e in self.liaisons.items() if side & {*e} and rest & {*e}}
            if made and any(self.is_free(side, rest, d) for d in self.directions):
                for share in subsets(sorted(done)):
                    others = self._trees(rest, done - share)
                    for tree in self._trees(side, share) if others else ():
                        found += [(parts, frozenset(made), (tree, other)) for other in others]
        return found

    @cached_property
    def trees(self):
        """All processes, whatever the conditions say."""
        return self._trees(frozenset(self.parts), frozenset(self.unary))

    def meeting(self, conditions):
        return [tree for tree in self.trees if all(is_true(c, tree) for c in conditions)]

    @cached_property
    def processes(self):
        return self.meeting(self.conditions)

    def additions(self, base=None):
        """The orders in which the parts can be added one at a time."""
        touching = {frozenset(ends) for ends in self.liaisons.values()}
        return {
            sequence
            for sequence in permutations(self.parts)
            if base in (None, sequence[0])
            and all(
                any(frozenset([part, other]) in touching for other in sequence[:at])
                and any(self.is_free([part], sequence[:at], d) for d in self.directions)
                for at, part in enumerate(sequence)
                if at
            )
        }

    def measure(self, name, tree):
        if name == "makespan":
            below = max([self.measure(name, sub) for sub in tree[2]], default=0)
            return below + sum(self.times[task] for task in tree[1])
        if name.startswith("height"):
            return sum(name[7:-1] in held(sub) for node in nodes(tree) for sub in node[2])
        if name.startswith("delay"):
            needs = {**self.liaisons, **self.unary}[name[6:-1]]

            def depth(node):
                return max([1 + depth(s) for s in node[2] if s[0].issuperset(needs)], default=0)

            return max(0, depth(operation_of(tree, name[6:-1])) - 1)
        tasks, pairs = list(self.times), order(tree)
        if name == "width":
            unordered = [s for s in subsets(tasks) if not any({a, b} <= s for a, b in pairs)]
            return max(map(len, unordered))
        if name == "sequences":
            ways = {frozenset(): 1}
            for placed in subsets(tasks)[1:]:
                lasts = [t for t in placed if not any((t, other) in pairs for other in placed)]
                ways[placed] = sum(ways[placed - {last}] for last in lasts)
            return ways[frozenset(tasks)]
        count = len(pairs if name in ("pairs", "atp") else reduction(pairs))
        return Fraction(count, max(1, len(tasks))) if name in ("atp", "ani", "ano") else count


def reduction(pairs):
    return pairs - {(a, d) for a, b in pairs for c, d in pairs if b == c}


def random_product(chance, most_parts, most_unary):
    parts = list("ABCDEFGH"[: 1 if chance.random() < 0.02 else chance.randint(2, most_parts)])
    ends = [(part, chance.choice(parts[:at])) for at, part in enumerate(parts) if at]
    ends += [tuple(chance.sample(parts, 2)) for _ in range(chance.randint(0, 3)) if parts[1:]]
    liaisons = {f"l{number}": pair for number, pair in enumerate(ends, 1)}
    unary = {
        f"u{number}": chance.sample(parts, chance.randint(0, min(3, len(parts))))
        for number in range(chance.randint(len(parts) == 1, max(most_unary, len(parts) == 1)))
    }
    pairs, share = chance.choice([0, 0.3, 0.6, 1]), chance.choice([0.3, 0.5, 0.7])
    axes = [f"d{number}" for number in range(chance.choice([0, 0, 1, 2, 3]))]
    share **= 3 / (3 + len(axes))
    blocked = [
        (a, b, direction)
        for a, b in combinations(parts, 2)
        if chance.random() < pairs
        for direction in directions_with(axes)
        if chance.random() < share
    ]
    chance.shuffle(parts)
    times = {name: chance.choice(TIMES) for name in (*liaisons, *unary)}
    return Case(parts, liaisons, unary, blocked, times, axes=axes)


def random_condition(chance, case, depth=0):
    tasks = list(case.times)
    kinds = ["->", "->", "||", "subassembly", "cluster", "linear", "base"]
    kind = chance.choice(kinds + ["not", "not", "or", "or", "and", "if"] * (depth < 2))
    if kind in ("->", "||"):
        return (kind, chance.choice(tasks), chance.choice(tasks))
    if kind == "subassembly" and case.trees and chance.random() < 0.8:
        return (
            kind,
            *sorted(held(chance.choice([n for n in nodes(chance.choice(case.trees)) if n[1]]))),
        )
    if kind in ("subassembly", "cluster"):
        return (kind, *chance.sample(tasks, chance.randint(1, min(3, len(tasks)))))
    if kind in ("linear", "base"):
        return (kind, *chance.sample(case.parts, kind == "base"))
    size = 1 if kind == "not" else 2
    return (kind, *[random_condition(chance, case, depth + 1) for _ in range(size)])


@st.composite
def products(draw, most_parts=5, most_unary=2, most_conditions=3):
    chance = draw(st.randoms(use_true_random=True))
    case = random_product(chance, most_parts, most_unary)
    count = chance.randint(0, most_conditions)
    case.conditions = [random_condition(chance, case) for _ in range(count)]
    return case


def signature_of(process):
    """The signature of one of cpplan's processes, from its operations as they are listed."""
    holding, operations = {}, set()
    for operation in process.operations:
        inputs = [(frozenset(i.parts), holding.get(i, frozenset())) for i in operation.inputs]
        holding[operation.output] = frozenset(operation.tasks).union(*[t for _, t in inputs])
        operations.add((frozenset(operation.tasks), frozenset(inputs)))
    return frozenset(operations)
