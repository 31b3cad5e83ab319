"""Judging a folder of evidence against a problem."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import Any

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.errors import InputError, LimitError
from cpplan.base.files import PathLike
from cpplan.base.numbers import Value, spell_exactly
from cpplan.domain.line.settings import (
    LineSettings,
    as_statements,
    from_statements,
    given_in,
    overruled,
    refuse_without_line,
)
from cpplan.domain.problem import Problem, require_understood, warning_on
from cpplan.domain.settings import Setting
from cpplan.formats.options import reading_settings
from cpplan.proofs.folder import CLAIM, folder_name, read_claim, read_file
from cpplan.proofs.trusted.claims import obligations, stated, stated_settings
from cpplan.proofs.trusted.drat import NoChecker, judge
from cpplan.proofs.trusted.fields import Damaged, Refused, Unsupported, field, number, require
from cpplan.results.proof import ProofVerdict

#: This also bounds the variables, since a checker takes memory for each up to the highest.
_DRAT_TEXT = re.compile(rb"(?:\s*+(?:d\s++)?(?:-?[1-9][0-9]{0,6}\s++)*+0(?!\S))*+\s*")
_DEFAULTS = LineSettings(parallel=1, shape="straight")


def verify_proof(
    problem: Problem, folder: PathLike, asked: LineSettings, budget: Budget
) -> ProofVerdict:
    """Judge the proof under its own settings. Those that are `asked` for must be among them."""
    folder = folder_name(folder)
    claim, source = read_claim(folder), os.path.join(folder, CLAIM)
    verdict = ProofVerdict(False)
    try:
        verdict = _described(claim)
        if verdict.settings is None:
            refuse_without_line(asked)
            if "makespan" in (verdict.objective or ""):
                require_understood(problem, "times")
        warnings = _differences(problem, claim, verdict.settings, asked)
        verdict = verdict.replace(notes=tuple([warning_on(problem, text) for text in warnings]))
        for name, cnf, _ in obligations(problem, claim):
            formula = cnf.dimacs()
            require(
                read_file(folder, f"{name}.cnf").replace(b"\r\n", b"\n") == formula,
                f"{name}.cnf is not the formula that this problem and the claim give",
            )
            checker = check_refutation(name, formula, read_file(folder, f"{name}.drat"), budget)
            verdict = verdict.replace(checker=checker, formulas=(*verdict.formulas, name))
    except Refused as error:
        return verdict.replace(reason=str(error))
    except (OutOfTime, MemoryError) as error:
        stopped = "memory" if isinstance(error, MemoryError) else budget.cause()
        return verdict.replace(reason="a limit came before the verdict", stopped=stopped)
    except Damaged as error:
        raise InputError(f"the claim is damaged: {error}", source=source) from None
    except Unsupported as error:
        raise LimitError(f"cannot judge this claim: {error}", source=source) from None
    except NoChecker as error:
        raise InputError(str(error), source=folder) from None
    return verdict.replace(valid=True)


def check_refutation(name: str, formula: bytes, refutation: bytes, budget: Budget) -> str:
    """Give the name of the checker that accepts the refutation, or raise Refused."""
    # A checker may pass a cut refutation, if the formula fails by unit propagation alone.
    is_whole = refutation[-100:].split()[-2:] in ([b"0"], [b"0", b"0"])
    require(is_whole, f"{name}.drat is cut short: it does not end with the empty clause")
    require(_DRAT_TEXT.fullmatch(refutation), f"{name}.drat is not DRAT text")
    checker, accepted = judge(formula, refutation, budget)
    require(accepted, f"{checker} does not accept {name}.drat as a refutation of {name}.cnf")
    return checker


def _described(claim: dict[str, Any]) -> ProofVerdict:
    """Say what is claimed, in a verdict that is not yet valid."""
    status, is_line = field(claim, "status", str), field(claim, "about", str) == "lines"
    settings = stated_settings(claim) if is_line else None
    noun = "line" if is_line else "plan"
    if not is_line and field(claim, "every_sequence", bool):
        noun = "plan whose every sequence is feasible"
    verdict = ProofVerdict(False, claim=f"there is no {noun}", status=status, settings=settings)
    if status != "optimal":
        return verdict
    objective, given = field(claim, "objective", str), claim.get("value")
    values = [number(each, "`value`") for each in (given if type(given) is list else [given])]
    least = f"least {objective[:200]}"
    if settings:
        counted = "workers" if (settings.parallel or 1) > 1 else "stations"
        least = "least cycle time" if objective == "cycle" else f"least number of {counted}"
    text = f"the {least} of any {noun} is {', '.join(map(spell_exactly, values))}"
    value: Value = values[0] if len(values) == 1 else tuple(values)
    return verdict.replace(claim=text, objective=objective, value=value)


def _differences(
    problem: Problem, claim: dict[str, Any], settings: LineSettings | None, asked: LineSettings
) -> Iterator[str]:
    """Name what the file or the caller says and the claim does not. Refuse the caller's."""
    then, now = stated(claim, "read_with"), list(reading_settings(problem))
    if _lacking(then, now) or _lacking(now, then):
        yield f"the proof is of a file read with {_listed(then)}, but this is with {_listed(now)}"
    if settings is None:
        return
    claimed = _comparable(overruled(_DEFAULTS, settings))
    if unmet := _lacking(_comparable(asked), claimed):
        raise Refused(f"the claim is not made under {_listed(unmet)}")
    own = from_statements(problem.settings, problem.source)
    if not (own.cycle_time or own.stations):
        own = own.replace(cycle=problem.cycle or None, stations=problem.stations)
    # As in `balance`, just one of the cycle time and the stations is given.
    if own.cycle_time or asked.cycle_time:
        own = own.replace(stations=None)
    if asked.stations:
        own = own.replace(cycle=None, demand=None, available=None)
    expected = _comparable(overruled(overruled(_DEFAULTS, own), asked))
    if unmet := _lacking(expected, claimed):
        yield f"the file has {_listed(unmet)}, but the claim is not made under that"
    if given_in(asked) and (further := _lacking(claimed, expected)):
        yield f"the claim is also made under {_listed(further)}, which was not asked for"


def _comparable(settings: LineSettings) -> list[Setting]:
    """State the settings with a demand as its cycle time."""
    if settings.cycle_time:
        settings = settings.replace(cycle=settings.cycle_time, demand=None, available=None)
    return as_statements(settings)


def _lacking(wanted: list[Setting], present: list[Setting]) -> list[Setting]:
    known = {(each.name, each.value.casefold()) for each in present}
    return [each for each in wanted if (each.name, each.value.casefold()) not in known]


def _listed(settings: list[Setting]) -> str:
    return "; ".join(f"`{each.name} {each.value}`" for each in settings) or "no settings"
