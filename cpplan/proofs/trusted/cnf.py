"""A formula in conjunctive normal form, with counters and weighted sums."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate
from math import inf

from cpplan.base.budget import Budget
from cpplan.proofs.trusted.fields import Unsupported

TRUE, FALSE = 1, -1
MOST_CLAUSES = 2_000_000


class Cnf:
    """Variables are numbered from 1, and a negative number is the negation. Variable 1 is true."""

    def __init__(self, most_clauses: int = MOST_CLAUSES) -> None:
        self.clauses: list[Sequence[int]] = [(TRUE,)]
        self.variables = 1
        self.named: dict[Hashable, int] = {}
        self._halves: dict[tuple[int, ...], tuple[tuple[int, ...], tuple[int, ...]]] = {}
        self._most_clauses, self._steps = most_clauses, 0

    def new(self) -> int:
        self.variables += 1
        return self.variables

    def variable(self, *meaning: Hashable) -> int:
        if meaning not in self.named:
            self.named[meaning] = self.new()
        return self.named[meaning]

    def add(self, *literals: int) -> None:
        """State that at least one of the literals is true."""
        self._steps += 1
        if not self._steps % 1024:
            Budget.current().check()
            if max(len(self.clauses), self._steps // 8) > self._most_clauses:
                raise Unsupported(f"a formula would have over {self._most_clauses:,} clauses")
        if TRUE not in literals:
            kept = dict.fromkeys(literals)
            kept.pop(FALSE, None)
            self.clauses.append(tuple(kept) or (FALSE,))

    def at_least(self, count: int, inputs: tuple[int, ...]) -> int:
        """Give a literal that means that so many of the inputs are true. This is a totalizer."""
        if not 0 < count <= len(inputs):
            return TRUE if count <= 0 else FALSE
        if len(inputs) == 1:
            return inputs[0]
        if (meaning := ("count", count, inputs)) not in self.named:
            output = self.variable(*meaning)
            if inputs not in self._halves:
                self._halves[inputs] = inputs[: len(inputs) // 2], inputs[len(inputs) // 2 :]
            left, right = self._halves[inputs]
            for share in range(max(0, count - len(right)), min(count, len(left)) + 1):
                self.add(-self.at_least(share, left), -self.at_least(count - share, right), output)
        return self.named[meaning]

    def add_sum(self, terms: Iterable[tuple[int, int]], most: int) -> None:
        """State that the weights of the true literals add up to at most `most`.

        The terms are pairs of a weight of 0 or more and a literal. They become a decision diagram,
        whose node for a place and an amount means that the terms from that place on weigh at most
        that amount. A node serves the whole range of amounts for which its meaning is the same.
        """
        terms = list(terms)
        most -= sum([weight for weight, literal in terms if literal == TRUE])
        rest = sorted([term for term in terms if term[0] and abs(term[1]) != TRUE], reverse=True)
        totals = [*accumulate([weight for weight, _ in reversed(rest)], initial=0)][::-1]
        # For each place, these are its nodes as (lowest amount, highest amount, literal), in order.
        nodes: list[list[tuple[float, float, int]]]
        nodes = [[(-inf, -1, FALSE), (total, inf, TRUE)] for total in totals]

        def find(place: int, amount: int) -> tuple[float, float, int] | None:
            node = nodes[place][bisect_right(nodes[place], (amount, inf, inf)) - 1]
            return node if amount <= node[1] else None

        pending = [] if find(0, most) else [(0, most)]
        while pending:
            place, amount = pending[-1]
            weight, literal = rest[place]
            if not (without := find(place + 1, amount)):
                pending.append((place + 1, amount))
            elif not (taken := find(place + 1, amount - weight)):
                pending.append((place + 1, amount - weight))
            else:
                pending.pop()
                own = without[2] if without[2] == taken[2] else self.new()
                if own != without[2]:
                    self.add(-own, without[2])
                    self.add(-own, -literal, taken[2])
                node = max(without[0], taken[0] + weight), min(without[1], taken[1] + weight), own
                nodes[place].insert(bisect_right(nodes[place], node), node)
        root = find(0, most)
        assert root
        self.add(root[2])

    def dimacs(self) -> bytes:
        lines = [f"p cnf {self.variables} {len(self.clauses)}\n"]
        for start in range(0, len(self.clauses), 20_000):
            Budget.current().check()
            part = self.clauses[start : start + 20_000]
            lines += [" ".join(map(str, clause)) + " 0\n" for clause in part]
        return "".join(lines).encode()
