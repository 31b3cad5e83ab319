"""The steps that build a product, or that get one part out of it."""

from __future__ import annotations

from itertools import groupby

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.graphs import bits
from cpplan.base.result import Status
from cpplan.checkers.process import certified_process
from cpplan.domain.process import Process
from cpplan.product.check import explain
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.interlocks import locked_group
from cpplan.product.geometry.names import ProcessBuilder
from cpplan.product.search.feasibility import decider_for
from cpplan.product.steps.gravity import Gravity, scaled
from cpplan.product.steps.order import StepOrder
from cpplan.product.steps.telling import Teller
from cpplan.product.steps.wording import Wording
from cpplan.results.instructions import AssemblyStep, Instructions


def assembly_steps(product: Product, budget: Budget) -> Instructions:
    """Find steps by the beam search, or else take any process that the exact searches find."""
    gravity, conditions = Gravity(product), product.problem.conditions
    bom = tuple(Wording(gravity).bom)
    try:
        if not locked_group(product, budget):
            if process := best_effort(StepOrder(gravity, conditions, budget)):
                return told(gravity, process)
            if (tree := decider_for(product, budget).find(conditions)) is not None:
                return told(gravity, ProcessBuilder(product).unchecked(tree), choose=True)
    except (OutOfTime, OutOfMemory):
        return Instructions("unknown", bom=bom)
    return Instructions("infeasible", bom=bom, conflict=explain(product, budget))


def best_effort(search: StepOrder) -> Process | None:
    """A narrow beam gives an answer early, in case the time runs out during the wide one."""
    size, process = search.product.elements, search.find(1)
    width = 12 if size <= 80 else 600 // size
    try:
        return (search.find(width) if width > 1 else None) or process
    except OutOfTime:
        if process is None:
            raise
        return process


def told(gravity: Gravity, process: Process, choose: bool = False) -> Instructions:
    """Word a process that meets the conditions. With `choose`, its directions may change."""
    problem, teller = gravity.product.problem, Teller(gravity, process, choose)
    sides = {a.tasks: gravity.product.directions[a.side] for a in teller.actions if a.side >= 0}
    operations = [each.replace(direction=sides.get(each.tasks)) for each in process.operations]
    checked = certified_process(
        problem, problem.conditions, process.replace(operations=tuple(operations))
    )
    return Instructions("feasible", tuple(teller.steps()), tuple(teller.words.bom), checked)


def removal_steps(product: Product, name: str, budget: Budget) -> Instructions:
    """Find the fewest single parts to take off. Failing that, undo the steps of assembly."""
    from cpplan.product.steps.removal import certify, fewest_removals, like_parts_together

    gravity, target = Gravity(product), product.part[name]
    try:
        status, order = fewest_removals(product, target, budget)
    except OutOfTime:
        status, order = "unknown", []
    if not order:
        return _undone(gravity, name, budget) if status == "infeasible" else Instructions(status)
    left, moves = product.parts, []
    order = like_parts_together(gravity, order, budget)
    for part in order:
        left ^= 1 << part
        moves.append((1 << part, left, _way_out(gravity, 1 << part, left)))
    certify(
        product, [(product.part_names(p)[0], product.directions[d]) for p, _, d in moves], budget
    )
    return _removals(gravity, name, status, moves)


def _way_out(gravity: Gravity, piece: int, left: int) -> int:
    def trouble(side: int) -> tuple[bool, bool, float]:
        twice, seated = gravity.product.takes_two_moves(side), gravity.seats(piece, left, side)
        return twice, not seated, -gravity.slopes[side][gravity.home]

    return min(gravity.free(piece, left), key=trouble)


def _undone(gravity: Gravity, name: str, budget: Budget) -> Instructions:
    """Where the part comes out only within a subassembly, follow it down the process."""
    product, built = gravity.product, assembly_steps(gravity.product, budget)
    if built.process is None:
        return built.replace(removed=name)
    moves = []
    for operation in reversed(built.process.operations):
        if operation.direction and name in operation.output.parts:
            left, piece = (sum([1 << product.part[p] for p in g.parts]) for g in operation.inputs)
            moves.append((piece, left, product.directions.index(operation.direction)))
    note = f"{name} cannot be reached one part at a time, so these steps undo those of assembly"
    return _removals(gravity, name, "feasible", moves).replace(notes=(note,))


def _removals(
    gravity: Gravity, name: str, status: Status, moves: list[tuple[int, int, int]]
) -> Instructions:
    """Each move has the parts that leave, those that stay, and the way out."""
    product, words, steps = gravity.product, Wording(gravity), list[AssemblyStep]()

    def kind(move: tuple[int, int, int]) -> object:
        piece, _, side = move
        return piece if piece & piece - 1 else words.row[piece.bit_length() - 1], side

    for _, group in groupby(moves, kind):
        run = list(group)
        parts, (_, left, side) = sum([piece for piece, _, _ in run]), run[-1]
        undone = product.held(parts | left) ^ product.held(left) ^ product.held(parts)
        last = words.last_move(side)
        first = last and scaled(last, -1)
        said = [f"First move it {words.move(first)}."] if first else []
        said.append(words.way_out(side, gravity.home))
        together = " together" * (run[0][0].bit_count() > 1)
        steps.append(
            AssemblyStep(
                len(steps) + 1,
                f"Take off {words.counted(parts, numbers=True)}{together}",
                " ".join(said),
                tuple([each for piece, _, _ in run for each in product.part_names(piece)]),
                product.part_names(left),
                words.vector(gravity.home),
                words.vector(side),
                product.directions[side],
                last,
                guess=words.guess(parts, product.task_names(undone), side),
            )
        )
    taken = {product.problem.parts[part].name for piece, _, _ in moves for part in bits(piece)}
    rows = [(row, tuple([part for part in row.parts if part in taken])) for row in words.bom]
    bom = [row.replace(parts=parts, count=len(parts)) for row, parts in rows if parts]
    return Instructions(status, tuple(steps), tuple(bom), removed=name)
