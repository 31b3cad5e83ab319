"""Claims on lines: the check of the line itself, and of the reason why none is better."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

from cpplan.base.numbers import Number, ratio, spell_exactly
from cpplan.checkers.plan import violated_by_sequence
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem
from cpplan.proofs.trusted import fields
from cpplan.proofs.trusted.cnf import MOST_CLAUSES, Cnf
from cpplan.proofs.trusted.fields import Damaged, field, listed, require, sized, typed
from cpplan.proofs.trusted.line_model import LineModel, require_known
from cpplan.proofs.trusted.orders import OrderClauses
from cpplan.proofs.trusted.packing import most_per_worker
from cpplan.proofs.trusted.plans import Obligation
from cpplan.proofs.trusted.stations import StationClauses


def line_obligations(problem: Problem, terms: LineTerms, claim: Any) -> Iterator[Obligation]:
    """Check all of a claim but its formula, and give that if there is one."""
    require_known(problem, terms)
    objective = field(claim, "objective", str)
    require(
        objective == ("stations" if terms.cycle else "cycle") and (terms.cycle or terms.stations),
        "the objective does not go with the settings",
    )
    value = None
    if claim["status"] == "optimal":
        value = _value_of_line(problem, terms, claim)
        for key in ("value", "bound"):
            fault = f"the stated {key} is not that of the proof's line, {spell_exactly(value)}"
            require(fields.number(claim.get(key), f"`{key}`") == value, fault)
        if not value:  # No cycle time is below 0.
            return
    reason = field(claim, "reason", dict)
    kept: Iterable[str] = terms.times
    if "tasks" in reason:
        kept = [fields.task(name, terms.times) for name in listed(reason, "tasks", str)]
    model = better_lines(problem, terms, value, kept)
    kind = field(reason, "by", str)
    if kind == "weights":
        needed = workers_by_weights(model, reason)
        require(needed > model.workers, f"the weights ask for only {needed} workers")
    elif kind == "chain":
        name = fields.task(reason.get("task"), model.tasks)
        first, last = model.windows()[name]
        require(first > last, f"the task {name} has room at station {first}")
        stated = reason.get("not_before"), reason.get("not_after")
        require(stated == (first, last), f"the stations of the task {name} are misstated")
    elif kind == "formula":
        yield "no-line", line_formula(model, reason).cnf, []
    else:
        raise Damaged("`by` must be weights, chain or formula")


def better_lines(
    problem: Problem, terms: LineTerms, value: Number | None, kept: Iterable[str]
) -> LineModel:
    """Describe the lines that are better than this value, or without one all lines."""
    if value is None:
        return LineModel(problem, terms, kept, terms.stations, terms.cycle)
    if terms.cycle:
        return LineModel(problem, terms, kept, int(value) - 1, terms.cycle)
    return LineModel(problem, terms, kept, terms.stations, value, strict=True)


def workers_by_weights(model: LineModel, reason: Any) -> int:
    """Count the workers that the weights call for. Different zones share no station."""
    resource = fields.item(model.resources, reason.get("resource"), "resource")
    weights = field(reason, "weights", dict)
    for name, weight in weights.items():
        fields.task(name, model.tasks)
        require(typed(weight, int, "a weight") >= 0, "a weight is below 0")
    capacity = fields.number(reason.get("capacity"), "`capacity`")
    groups = [weights]
    if "zones" in reason:
        zones = fields.item(model.zones, reason["zones"], "zoning")
        by_zone: dict[Any, dict[str, int]] = {}
        for name in [name for name in weights if name in zones]:
            by_zone.setdefault(zones[name], {})[name] = weights[name]
        groups = list(by_zone.values())
    for group in groups:
        most = most_per_worker(group, resource, capacity)
        require(most <= capacity, f"a worker's tasks can weigh {spell_exactly(most)}, too much")
    totals = [sum(group.values()) for group in groups]
    if not capacity:
        return model.workers + 1 if any(totals) else 0
    return sum([-(-total // capacity) for total in totals])


def line_formula(model: LineModel, reason: Any, most_clauses: int = MOST_CLAUSES) -> OrderClauses:
    """Write the clauses that any line of the model would meet."""
    order = OrderClauses(cnf := Cnf(most_clauses), model.problem, every_sequence=True)
    order.add_facts({key: reason.get(key, []) for key in ("conditions", "chains")})
    windows = model.windows()
    if any(first > last for first, last in windows.values()):
        cnf.add()
        return order
    stations = StationClauses(cnf, model, windows)
    stations.add_arcs(order)
    for station in listed(reason, "capacities", int):
        require(0 < station <= model.stations, "a capacity is of no station")
        stations.add_capacity(station)
    for share in listed(reason, "shares", list):
        first, last = [typed(end, int, "a station") for end in sized(share, 2, "a share")]
        require(model.is_serial and 0 < first <= last <= model.stations, "a share is out of range")
        stations.add_share(first, last)
    return order


def _value_of_line(problem: Problem, terms: LineTerms, claim: Any) -> Number:
    """Check the claim's line against the conditions and terms. Give its workers or cycle time."""
    stations = [
        [fields.task(name, terms.times) for name in names]
        for names in listed(claim, "stations", list)
    ]
    sequence, workers = listed(claim, "sequence", str), listed(claim, "workers", int)
    placed = sorted([name for names in stations for name in names])
    require(placed == sorted(sequence) == sorted(terms.times), "the line has other tasks")
    at = {name: number for number, names in enumerate(stations, 1) for name in names}
    falls = [at[a] > at[b] for a, b in pairwise(sequence) if at[a] != at[b]]
    in_order = falls == sorted(falls) if terms.shape == "u" else not any(falls)
    require(in_order, "the line's sequence does not pass its stations in order")
    for broken in violated_by_sequence(problem, sequence):
        require(False, f"the proof's line breaks line {broken.line}: {broken.text}")
    for rule in terms.rules:
        shared: dict[int, list[Any]] = {}
        for member in rule.members:
            shared.setdefault(at[member.task], []).append(member.value)
        holds = all(_holds(rule.kind, rule.most, k, values) for k, values in shared.items())
        holds = holds and (rule.kind != "together" or len(shared) <= 1)
        require(holds, f"the proof's line breaks the rule {rule.cited.text}")
    staffed = len(workers) == len(stations) and all(0 < n <= terms.parallel for n in workers)
    require(staffed and sum(workers) <= (terms.stations or sum(workers)), "the line is misstaffed")
    loads = [sum([terms.times[name] for name in names]) for names in stations]
    cycle = max([ratio(load, count) for load, count in zip(loads, workers)], default=0)
    require(cycle <= (terms.cycle or cycle), "the proof's line has an overload")
    return sum(workers) if terms.cycle else cycle


def _holds(kind: str, most: Number, station: int, values: list[Any]) -> bool:
    """Tell whether one station keeps to a rule, given the values of the rule's tasks there."""
    if kind == "station":
        return all(any(first <= station <= last for first, last in ranges) for ranges in values)
    if kind == "limit":
        return bool(sum(values) <= most)
    return kind == "together" or len(set(values) if kind == "zone" else values) == 1
