"""The guessed conditions of a draft: those of them with which some process was found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple, TypeVar

from cpplan.base.bitsets import reach
from cpplan.base.budget import Budget
from cpplan.base.graphs import bits
from cpplan.cad.call import report_progress
from cpplan.cad.fasteners import Rule
from cpplan.domain.entities import Condition
from cpplan.domain.formula import Before, Term, all_of, any_of
from cpplan.domain.process import Process
from cpplan.product.geometry.bitsets import Product
from cpplan.product.steps.gravity import Gravity
from cpplan.product.steps.instructions import best_effort
from cpplan.product.steps.order import StepOrder
from cpplan.product.steps.telling import Teller


class Group(NamedTuple):
    """Parts to build apart, as a bitset. Either they are a node of the CAD tree, or must be."""

    parts: int
    title: str = ""
    is_node: bool = True


_Guess = TypeVar("_Guess", Rule, Group, Condition)


class Strategy:
    """It tries each guess with the quick search for steps, so it proves nothing impossible."""

    def __init__(self, product: Product) -> None:
        self.product, self.gravity = product, Gravity(product)
        self.names = list(product.part)
        self.base = 0
        self.rules: list[Rule] = []
        self.dropped: list[Rule] = []
        self.groups: list[Group] = []
        #: What holds up each part, for the parts that could otherwise come too early.
        self.supports: list[Rule] = []
        self.process: Process | None = None
        self._kept: list[Condition] = []

    def settle(
        self,
        bases: Sequence[int],
        rules: Sequence[Rule],
        groups: Sequence[Group],
        own: Sequence[Condition],
    ) -> None:
        """Take the first base that will do, and then all else that can be had with it.

        The user's `own` conditions come first, so that no guess is made against them.
        """
        self.base = bases[0]
        linear = Condition(Term("linear"), "", 0)
        for base, extra in [(b, extra) for extra in ([linear], []) for b in bases]:
            self.base = base
            # A node of the tree may have to be built apart, and that is no reason against a base.
            if self._try(extra) or (base == bases[0] and self._needs_only(groups)):
                break
        else:
            self.base = bases[0]
            return
        self._accept(own)
        self.rules = self._accept(rules)
        for rule in [each for each in rules if each not in self.rules]:
            single = [rule._replace(others=(other,)) for other in rule.others]
            kept = [each.others[0] for each in self._accept(single)] if single[1:] else []
            self.rules += [rule._replace(others=tuple(kept))] * bool(kept)
            self.dropped.append(
                rule._replace(others=tuple([o for o in rule.others if o not in kept]))
            )
        self.groups = self._accept([group for group in groups if self._could_be_built(group)])
        self.process = best_effort(self._search([])) or self.process
        self._read_process()

    def _needs_only(self, groups: Sequence[Group]) -> bool:
        if not self._try([]):
            return False
        assert self.process
        moved = [each.inputs[-1].parts for each in self.process.operations if each.direction]
        nodes = {self.product.part_names(group.parts) for group in groups}
        return all(len(parts) == 1 or parts in nodes for parts in moved)

    def _could_be_built(self, group: Group) -> bool:
        parts = group.parts
        is_connected = reach(parts & -parts, self.product.neighbours, parts) == parts
        return is_connected and not parts >> self.base & 1

    def _search(self, more: Sequence[Condition]) -> StepOrder:
        return StepOrder(
            self.gravity, [*self._kept, *more], Budget.current(), self.names[self.base]
        )

    def _try(self, more: Sequence[Condition]) -> bool:
        found = self._search(more).find_any()
        self.process = found or self.process
        return found is not None

    def _accept(self, guesses: Sequence[_Guess]) -> list[_Guess]:
        """Keep as many as can be kept. Most can, so they are tried in halves."""
        report_progress("trying the guesses", 0, len(guesses))
        conditions = list(map(self._condition, guesses))
        if not guesses or self._try(conditions):
            self._kept += conditions
            return list(guesses)
        half = len(guesses) // 2
        return self._accept(guesses[:half]) + self._accept(guesses[half:]) if half else []

    def _condition(self, guess: Rule | Group | Condition) -> Condition:
        if isinstance(guess, Condition):
            return guess
        if isinstance(guess, Group):
            tasks = self.product.task_names(self.product.held(guess.parts))
            return Condition(Term("subassembly", tasks), "", 0)
        arcs = [Before(self.names[other], self.names[guess.part]) for other in guess.others]
        return Condition((any_of if guess.either else all_of)(arcs), "", 0)

    def _read_process(self) -> None:
        """Note the subassemblies that the process needs, and what each part rests on in it."""
        assert self.process
        teller = Teller(self.gravity, self.process)
        for action in teller.actions:
            is_known = any(group.parts == action.piece for group in self.groups)
            if action.fixed and action.piece.bit_count() > 1 and not is_known:
                self.groups.append(Group(action.piece, is_node=False))
        built = [action.piece for action in teller.actions if action.fixed]
        self.groups.sort(key=lambda group: built.index(group.parts) if group.parts in built else 0)
        letters = (chr(ord("A") + n % 26) + str(n // 26 or "") for n in count())
        self.groups = [group._replace(title=group.title or next(letters)) for group in self.groups]
        self.supports = list(self._supports(teller))

    def _supports(self, teller: Teller) -> Iterator[Rule]:
        gravity, product = self.gravity, self.product
        #: For each part, all that is under it and that carries it, directly or through others.
        below = [gravity.seats(1 << p, product.parts, gravity.home) for p in range(product.size)]
        below = [
            sum([1 << o for o in bits(own & ~gravity.fasteners) if not below[o] >> part & 1])
            for part, own in enumerate(below)
        ]
        late = 0
        for action in teller.actions:
            if not action.fixed or action.piece.bit_count() > 1:
                continue
            part = action.piece.bit_length() - 1
            if any(below[other] & action.piece for other in bits(action.fixed)):
                late |= action.piece
            if action.piece & gravity.fasteners:
                continue
            level = action.host or product.parts
            seats = gravity.seats(action.piece, action.fixed, action.up)
            is_first = not action.host and seats >> self.base & 1
            if seats and not is_first and product.neighbours[part] & level & ~seats:
                reason = "{part} goes in when it can rest on {others}."
                yield Rule(part, tuple(bits(seats)), "rests", reason, either=True)
            under = reach(action.piece, below, product.parts) & action.fixed & late
            if under and seats and action.up == gravity.home:
                reason = "{part} is put on when what carries it is complete, with {others}."
                yield Rule(part, tuple(bits(under)), "loads", reason)
