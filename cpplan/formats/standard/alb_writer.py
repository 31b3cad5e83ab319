"""A problem as an `.alb` file, for line-balancing programs."""

from __future__ import annotations

from itertools import combinations, pairwise

from cpplan.base.graphs import find_cycle
from cpplan.domain.line_options import side_in
from cpplan.domain.order import Order
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.formats.ignored import RULE_SECTIONS
from cpplan.formats.language.writer import decimal
from cpplan.formats.standard.alb import SETUP_SECTIONS, SIDE_SECTION
from cpplan.formats.standard.plain_arcs import losses, plain_arcs, renumbering, topological_names

_FILE = "an .alb file"
_HELD = ("times", "the cycle time", "the number of stations", "`together` rules", "`apart` rules")


def write_tagged(problem: Problem) -> tuple[str, list[str]]:
    """Return the text, and notes on what it leaves out.

    Every arc leads from a lower number to a higher one, as other programs assume.
    """
    arcs = plain_arcs(problem, _FILE)
    names = topological_names(problem, arcs)
    number = {name: at for at, name in enumerate(names, 1)}
    count = len(number)
    lines = ["<number of tasks>", str(count), ""]
    if problem.cycle is not None:
        lines += ["<cycle time>", decimal(problem.cycle, "the cycle time"), ""]
    if problem.stations is not None:
        lines += ["<number of stations>", str(problem.stations), ""]
    if not find_cycle(arcs):
        strength = 2 * Order(names, arcs).pairs / max(1, count * (count - 1))
        lines += ["<order strength>", f"{strength:.3f}", ""]
    lines.append("<task times>")
    for task in map(problem.task, names):
        lines.append(f"{number[task.name]} {decimal(task.time, f'the time of task {task.name}')}")
    lines += ["", "<precedence relations>", *(f"{number[a]},{number[b]}" for a, b in arcs)]
    for section, kind in RULE_SECTIONS.items():
        groups = (sorted(map(number.__getitem__, r.tasks)) for r in problem.rules if r.kind == kind)
        pairs = (combinations(group, 2) if kind == "apart" else pairwise(group) for group in groups)
        if listed := dict.fromkeys(f"{a},{b}" for each in pairs for a, b in each):
            lines += ["", f"<{section}>", *listed]
    for section, field in zip(SETUP_SECTIONS, ("time", "back")) if problem.setups else ():
        times = [(number[s.first], number[s.then], getattr(s, field)) for s in problem.setups]
        lines += ["", f"<{section}>"]
        lines += [f"{a},{b}:{decimal(t, 'a setup time')}" for a, b, t in sorted(times) if t]
    sides, rest = _sides(problem)
    if sides:
        lines += ["", f"<{SIDE_SECTION}>", *(f"{number[name]} {sides[name]}" for name in names)]
    notes = renumbering(names, problem, _FILE) + losses(rest, _FILE, (*_HELD, "setups"))
    if problem.cycle is None and problem.stations is None:
        notes.append("there is no cycle time, which other programs may expect")
    if any(task.time.denominator > 1 for task in problem.tasks):
        notes.append("some times are not whole numbers, which other programs may expect")
    return "\n".join([*lines, "", "<end>", ""]), notes


def _sides(problem: Problem) -> tuple[dict[str, str], Problem]:
    """Give each task's L, R or E on a line with two sides, and the problem without those."""
    key = next((each.value for each in problem.settings if each.name == "two-sided"), "")
    if not any(key in task.attributes for task in problem.tasks):
        return {}, problem
    sides, tasks = {}, []
    for task in problem.tasks:
        sides[task.name] = (side_in(task.attributes.get(key, "")) or "either")[0].upper()
        others = {k: text for k, text in task.attributes.items() if k.casefold() != key.casefold()}
        tasks.append(task.replace(attributes=others))
    settings = tuple([each for each in problem.settings if each.name != "two-sided"])
    return sides, unchecked_problem(problem, tasks=tuple(tasks), settings=settings)
