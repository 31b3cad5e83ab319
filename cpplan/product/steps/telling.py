"""Any process as steps: like parts together, with the turns and the parts to hold."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from cpplan.domain.process import Operation, Process, Subassembly
from cpplan.product.geometry.subassemblies import Nesting
from cpplan.product.steps.gravity import TURN, Gravity
from cpplan.product.steps.wording import Wording
from cpplan.results.instructions import AssemblyStep


class Action(NamedTuple):
    """One operation, or the laying down of a base, where `fixed` is 0. Sets are of parts."""

    fixed: int
    piece: int
    tasks: tuple[str, ...]
    side: int
    up: int
    #: Which way was up before.
    was_up: int
    #: The subassembly that is being built, or 0 for the product.
    host: int


class Teller:
    """With `choose`, the directions are chosen afresh among the free ones."""

    def __init__(self, gravity: Gravity, process: Process, choose: bool = False) -> None:
        self.gravity, self.product, self.process = gravity, gravity.product, process
        self.words, self._choose = Wording(gravity), choose
        labels = Nesting(self.product).labels
        self._names = {node & self.product.parts: name for node, name in labels.items()}
        self.actions = list(self._actions(process.product, 0))
        self._bases = {action.host: action.piece for action in self.actions if not action.fixed}

    def steps(
        self, actions: Sequence[Action] | None = None, share: Callable[[Action], object] = bool
    ) -> list[AssemblyStep]:
        """Word the actions. Like ones in a row make one step, unless `share` tells them apart."""
        runs: list[list[Action]] = []
        for action in self.actions if actions is None else actions:
            last = runs[-1][-1] if runs else None
            if last and self._are_alike(last, action) and share(last) == share(action):
                runs[-1].append(action)
            else:
                runs.append([action])
        return [self._step(number, run) for number, run in enumerate(runs, 1)]

    def _parts(self, subassembly: Subassembly) -> int:
        return sum([1 << self.product.part[name] for name in subassembly.parts])

    def _actions(self, made: Subassembly, host: int) -> Iterator[Action]:
        chain: list[Operation] = []
        while operation := self.process.making(made):
            chain.append(operation)
            made = operation.inputs[0]
        chain.reverse()
        ways = self._ways(chain, is_apart=bool(host))
        # If which way is up was only guessed, the base is simply laid down as it is first needed.
        is_free = host or "guessed" in self.product.problem.cad_attributes
        was_up = ways[0][1] if is_free and ways else self.gravity.home
        # What is done to a single part before it is added needs no step to lay it down.
        if not host or host & host - 1:
            yield Action(0, self._parts(made), (), -1, was_up, was_up, host)
        for operation, (side, up) in zip(chain, ways):
            fixed, *moved = map(self._parts, operation.inputs)
            if moved and self.process.making(operation.inputs[1]):
                yield from self._actions(operation.inputs[1], moved[0])
            yield Action(fixed, sum(moved), operation.tasks, side, up, was_up, host)
            was_up = up

    def _ways(self, chain: list[Operation], is_apart: bool) -> list[tuple[int, int]]:
        """Choose a side and a way up for each operation, at the least cost in all."""
        gravity = self.gravity
        best: dict[int, tuple[float, list[tuple[int, int]]]] = {
            up: (0.5 * (up != gravity.home), []) for up in gravity.straight
            if is_apart or up == gravity.home
        }  # fmt: skip
        for operation in chain:
            if operation.direction is None:
                best = {up: (cost, [*ways, (-1, up)]) for up, (cost, ways) in best.items()}
                continue
            fixed, piece = map(self._parts, operation.inputs)
            own = [self.product.directions.index(operation.direction)]
            sides = gravity.free(piece, fixed) if self._choose else own
            turned = min(best.values())
            later = {}
            for up in dict.fromkeys([*best, *[up for side in sides for up in gravity.ups(side)]]):
                cost, side = min((gravity.cost(piece, fixed, side, up), side) for side in sides)
                before = best.get(up, (math.inf, []))
                # Of equal plans, the one that turns when it must is easier to understand.
                before = before if before[0] < turned[0] + TURN else (turned[0] + TURN, turned[1])
                if cost < math.inf:
                    later[up] = (before[0] + cost, [*before[1], (side, up)])
            best = later
        return min(best.values())[1]

    def _must_hold(self, action: Action) -> bool:
        return action.side >= 0 and not self.gravity.is_held(action.piece, action.fixed, action.up)

    def _are_alike(self, last: Action, action: Action) -> bool:
        def kind(each: Action) -> object:
            row = self.words.row[each.piece.bit_length() - 1]
            return row, each.side, each.up, each.host, self._must_hold(each)

        single = all(each.side >= 0 and each.piece.bit_count() == 1 for each in (last, action))
        return single and kind(last) == kind(action)

    def name(self, parts: int) -> str | None:
        """Name a subassembly by its condition's label, or else by a letter."""
        if not parts & parts - 1:
            return None
        unnamed = len(self._names)
        letter = chr(ord("A") + unnamed % 26) + str(unnamed // 26 or "")
        return self._names.setdefault(parts, letter)

    def _step(self, number: int, run: list[Action]) -> AssemblyStep:
        words, first, names = self.words, run[0], self.product.part_names
        parts = sum([action.piece for action in run])
        tasks = [task for action in run for task in action.tasks]
        host, fits = self.name(first.host), self.name(first.piece)
        step = AssemblyStep(
            number,
            "",
            "",
            tuple([name for action in run for name in names(action.piece)]),
            names(first.fixed),
            words.vector(first.up),
            subassembly=host,
            guess=words.guess(0 if fits else parts, tasks, first.side),
        )
        remarks = words.remarks(0 if fits else parts, tasks)
        if not first.fixed:
            text = f"Lay it down with {self.product.directions[first.up]} up."
            text = f"This starts the subassembly {host}, apart. {text}" if host else text
            title = f"Start with {words.counted(parts, numbers=True)}"
            return step.replace(title=title, text=" ".join([text, *remarks]))
        if not parts:
            needs = self.product.needs[self.product.task[tasks[0]]] or first.fixed
            text = " ".join([f"Work on {words.counted(needs, 4)}.", *remarks])
            return step.replace(title=f"Do {tasks[0]}", text=text, task=tasks[0])
        turn, hold, then = (
            first.up != first.was_up,
            self._must_hold(first),
            words.last_move(first.side),
        )
        touched = words.counted(words.touched(parts, first.fixed))
        said = (
            [words.turn(first.fixed, self._bases[first.host], first.was_up, first.up)]
            if turn
            else []
        )
        said.append(f"From {words.side(first.side, first.up)}, to {touched}.")
        said += [f"Then move it {words.move(then)}."] if then else []
        said += [f"Hold {'them' if run[1:] else 'it'}: nothing carries the weight yet."] * hold
        added = (
            f"Fit the subassembly {fits}" if fits else f"Add {words.counted(parts, numbers=True)}"
        )
        return step.replace(
            title=added,
            text=" ".join([*said, *remarks]),
            direction=words.vector(first.side),
            side=self.product.directions[first.side],
            then=then,
            turn=turn,
            hold=hold,
            fits=fits,
        )
