"""A variable for each pair of tasks that may or may not be ordered, weighted for MaxSAT.

Transitivity is stated along the arcs. Tasks that reach a strong component in the same way share
their variables for it, which then weigh more.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable, Sequence

from cpplan.base import limits
from cpplan.base.budget import Budget, OutOfMemory
from cpplan.base.graphs import bits, strong_components
from cpplan.domain.formula import Arc, Before, Formula, Not
from cpplan.domain.rules import Rules
from cpplan.presolve.clauses import require
from cpplan.presolve.forced_order import ForcedOrder

TRUE_LITERAL = 1
#: What it takes to make a clause and load it, counted as a solver's propagations.
_CLAUSE_WORK = 40


class PairVariables:
    """Collects clauses as a SatSolver would, so that they can be split before any is solved."""

    def __init__(
        self,
        forced: ForcedOrder,
        more: Iterable[Arc],
        budget: Budget,
        counted: Container[str] | None = None,
    ) -> None:
        """`more` are pairs to give a literal to, besides those that the formulas name.

        With `counted`, only the pairs that end at one of those tasks have any weight.
        """
        open_rules = Rules({}, tuple(forced.formulas))
        self.budget, self.order = budget, forced.order
        self.variables = TRUE_LITERAL
        self.clauses: list[list[int]] = []
        self.weights: Counter[int] = Counter()
        position, above = self.order.position, self.order.ancestors
        self._counts = [counted is None or task in counted for task in self.order.sequence]
        #: Literals by (source, target), for the pairs that the formulas name.
        self.named: dict[tuple[int, int], int] = {}
        self.into: list[list[tuple[int, int]]] = [[] for _ in position]
        for first, then in self.order.reduced:
            self.into[position[then]].append((position[first], TRUE_LITERAL))
        for pair in dict.fromkeys((*open_rules.candidates, *open_rules.negated, *more)):
            a, b = position[pair[0]], position[pair[1]]
            settled = (
                TRUE_LITERAL if above[b] >> a & 1 else -TRUE_LITERAL if above[a] >> b & 1 else 0
            )
            self.named[a, b] = settled or self.new()
            if not settled:
                self.into[b].append((a, self.named[a, b]))
                self.weights[self.named[a, b]] += self._counts[b]
        self._state_transitivity()
        for formula in forced.formulas:
            require(self, formula, self.leaf)

    def new(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, clause: Sequence[int]) -> None:
        if TRUE_LITERAL not in clause:
            self.clauses.append([literal for literal in clause if literal != -TRUE_LITERAL])

    def leaf(self, literal: Formula) -> int:
        atom = literal.part if type(literal) is Not else literal
        assert type(atom) is Before
        variable = self.named[self.order.position[atom.first], self.order.position[atom.then]]
        return variable if atom is literal else -variable

    def _state_transitivity(self) -> None:
        earlier = {task: [source for source, _ in arcs] for task, arcs in enumerate(self.into)}
        #: For each task, the literal of each source that may or may not precede it.
        self.open: list[dict[int, int]] = [{} for _ in self.into]
        possible = [0] * len(self.into)
        for members in strong_components(earlier):
            inside = sum(1 << task for task in members)
            sources = inside
            for task in members:
                for source in earlier[task]:
                    sources |= possible[source]
            doubtful = 0
            for task in members:
                possible[task] = sources
                doubtful |= sources & ~self.order.ancestors[task]
            self._state_component(members, inside, doubtful & ~inside)

    def _literal(self, source: int, task: int) -> int:
        if source == task or self.order.ancestors[task] >> source & 1:
            return TRUE_LITERAL
        return self.open[task].get(source, -TRUE_LITERAL)

    def _state_component(self, members: list[int], inside: int, outsiders: int) -> None:
        arcs = [(a, b, literal) for b in members for a, literal in self.into[b]]
        inner = [arc for arc in arcs if inside >> arc[0] & 1]
        entries = [arc for arc in arcs if not inside >> arc[0] & 1]
        named = {a for a, _, literal in entries if literal != TRUE_LITERAL}
        rows: dict[tuple[int, ...], dict[int, int]] = {}
        for source in bits(outsiders):
            self.budget.spend(_CLAUSE_WORK * (1 + len(entries)) // 4)
            reached = tuple([self._literal(source, a) for a, _, _ in entries])
            key = (source,) + reached if source in named else reached
            if key not in rows:
                ways = [
                    (b, at, arc) for (_, b, arc), at in zip(entries, reached) if at != -TRUE_LITERAL
                ]
                rows[key] = self._row(source, members, ways, inner)
            self._enter(source, rows[key])
        for source in members if inner else ():
            self.budget.check()
            self._enter(source, self._row(source, members, [], inner))
        self._state_backward(members, inner)

    def _row(
        self,
        source: int,
        members: list[int],
        ways: list[tuple[int, int, int]],
        inner: list[tuple[int, int, int]],
    ) -> dict[int, int]:
        """Literals for `source` before each member. `ways` are (member, reached, arc) entries."""
        above = self.order.ancestors
        if not inner and (source, members[0]) not in self.named:
            terms = {(min(at, arc), max(at, arc)) for _, at, arc in ways}
            if not terms:
                return {}
            if len(terms) == 1 and min(terms)[0] == TRUE_LITERAL:
                return {members[0]: min(terms)[1]}
        row = {}
        for task in members:
            if above[task] >> source & 1:
                row[task] = TRUE_LITERAL
            elif task == source or above[source] >> task & 1:
                row[task] = -TRUE_LITERAL
            else:
                row[task] = self.named.get((source, task)) or self.new()
        for task, at, arc in ways:
            if arc != row[task]:
                self.add([-at, -arc, row[task]])
        for a, b, arc in inner:
            if a != source:
                self.add([-row[a], -arc, row[b]])
        self.budget.spend(_CLAUSE_WORK * (len(members) + len(ways) + len(inner)))
        if len(self.clauses) * 400 > limits.MEMORY_BYTES:
            raise OutOfMemory
        return row

    def _enter(self, source: int, row: dict[int, int]) -> None:
        for task, literal in row.items():
            if abs(literal) != TRUE_LITERAL:
                self.open[task][source] = literal
                if (source, task) not in self.named:
                    self.weights[literal] += self._counts[task]

    def _state_backward(self, members: list[int], inner: list[tuple[int, int, int]]) -> None:
        """Transitivity from the other end follows from the rest, but stating it speeds proofs."""
        for a, b, arc in inner:
            self.budget.spend(_CLAUSE_WORK * len(members))
            for task in members:
                if task not in (a, b):
                    self.add([-arc, -self._literal(b, task), self._literal(a, task)])
