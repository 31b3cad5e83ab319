"""Proving an answer again after the search, and writing and checking the evidence."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime, Overrun
from cpplan.base.errors import InputError
from cpplan.base.notes import WarningNote
from cpplan.base.numbers import Number, spell_exactly
from cpplan.domain.line.settings import as_statements
from cpplan.domain.problem import Problem
from cpplan.domain.settings import Setting
from cpplan.formats.options import reading_settings
from cpplan.formats.text.json import loads
from cpplan.measures.objective import find_measure, read_objective
from cpplan.measures.registry import MEASURES
from cpplan.proofs.folder import CLAIM, claim_text, holds_proof, write_proof
from cpplan.proofs.line_evidence import evidence_on_lines
from cpplan.proofs.plan_evidence import evidence_of_no_plan, evidence_of_optimum
from cpplan.proofs.refuting import Disproved, Refuter
from cpplan.proofs.trusted import plans
from cpplan.proofs.trusted.claims import obligations, terms_under
from cpplan.proofs.trusted.drat import NoChecker
from cpplan.proofs.trusted.fields import Refused, Unsupported
from cpplan.proofs.verifying import check_refutation
from cpplan.results.line import Line
from cpplan.results.plan import Conflict, Diagnosis, Solution
from cpplan.results.provable import ProofStatus

Answer: TypeAlias = Solution | Diagnosis | Line
Claim: TypeAlias = dict[str, Any]


class Question(NamedTuple):
    """What an answer does not tell of how it was asked for."""

    every_sequence: bool = False
    #: Whether a line was held to a given plan.
    held: bool = False
    #: Whether a user's measure may hide a built-in one that not every result reports.
    own_measures: bool = False


def may_hide_measures(objective: object, model: object) -> bool:
    """Tell whether a name in the objective's text could be that of a user's own measure."""
    return model is not None or not isinstance(objective, str | None)


class Outcome(NamedTuple):
    """How far a proof came, and a note that says why. `fault` says what shows the claim false."""

    proof: ProofStatus
    note: str
    fault: str | None = None


def prove(
    problem: Problem, answer: Answer, question: Question, folder: str, budget: Budget
) -> Outcome:
    """Write and check a proof of the answer. No limit and no failure of that raises an error."""
    budget.report("proving the answer")
    fault = None
    try:
        with budget:
            files = _write(problem, answer, question, folder, budget)
    except (Disproved, Refused) as error:
        fault = str(error)
        cause = f"the claim `{answer.status}` is false or misstated: {fault}"
    except (Unsupported, InputError) as error:
        cause = str(error).splitlines()[0]
    except (OutOfTime, Overrun, OutOfMemory, MemoryError) as error:
        cause = f"{_limit(error, budget)} before one was found"
    except Exception as error:  # The answer must not be lost to a fault in its proof.
        cause = f"there is a fault in cpplan: {type(error).__name__}: {error}"
    else:
        return _check(files, folder, budget)
    note = f"no proof: {cause}"
    if is_stale := holds_proof(folder):
        note += f". The proof in {folder} is from an earlier run"
    return Outcome("none", WarningNote(note) if fault or is_stale else note, fault)


def _limit(error: BaseException, budget: Budget) -> str:
    if isinstance(error, OutOfMemory | MemoryError):
        return "memory ran out"
    return "the run was interrupted" if budget.stopped == "interrupt" else "time ran out"


def _write(
    problem: Problem, answer: Answer, question: Question, folder: str, budget: Budget
) -> dict[str, tuple[bytes, bytes]]:
    """Write the proof, and give each formula and its refutation by name."""
    if problem.is_product:
        raise Unsupported("proofs do not cover products")
    if answer.status not in ("optimal", "infeasible"):
        raise Unsupported(f"only `optimal` and `infeasible` are proved, not `{answer.status}`")
    budget.check()
    refutation = None
    if isinstance(answer, Line):
        claim, refutation = _on_lines(problem, answer, question, budget)
    else:
        claim = _on_plans(problem, answer, question, budget)
    read_with = _spelled(reading_settings(problem))
    text = claim_text({"status": answer.status, "read_with": read_with, **claim})
    # The formulas come from the claim as it is stored, just as they do when it is verified.
    pairs = {}
    for name, cnf, steps in obligations(problem, loads(text, CLAIM)):
        pairs[name] = cnf.dimacs(), refutation or _refuted(cnf.clauses, steps, budget)
    files = {
        f"{name}.{kind}": data
        for name, pair in pairs.items()
        for kind, data in zip(("cnf", "drat"), pair)
    }
    write_proof(folder, text, files)
    return pairs


def _refuted(clauses: Iterable[Sequence[int]], steps: list[int], budget: Budget) -> bytes:
    with Refuter(budget) as refuter:
        refuter.add(clauses)
        if not refuter.refute(steps):
            raise Unsupported(
                "the evidence that was found does not hold, which is a fault in cpplan"
            )
        return refuter.refutation()


def _check(pairs: dict[str, tuple[bytes, bytes]], folder: str, budget: Budget) -> Outcome:
    if not pairs:
        return Outcome("checked", f"the proof in {folder} is by arithmetic, and adds up")
    budget.report("checking the proof")
    try:
        checkers = {check_refutation(name, *pair, budget): None for name, pair in pairs.items()}
    except Refused as error:
        return Outcome("none", WarningNote(f"no proof: in {folder}, {error}"))
    except NoChecker as error:
        cause = str(error)
    except (OutOfTime, Overrun, MemoryError) as error:
        cause = _limit(error, budget)
    else:
        by = f"{' and '.join(checkers)} accepts it"
        return Outcome("checked", f"the proof in {folder} is independently checked: {by}")
    return Outcome("written", f"the proof in {folder} is written, but not checked: {cause}")


def _spelled(settings: Iterable[Setting]) -> list[dict[str, str]]:
    return [{"name": each.name, "value": each.value} for each in settings]


def _cited(problem: Problem, conflict: Conflict | None) -> list[int]:
    """Give the indices of a conflict's conditions."""
    cited = {(each.line, each.text) for each in conflict.conditions} if conflict else set()
    return [at for at, each in enumerate(problem.conditions) if (each.line, each.text) in cited]


def _on_plans(
    problem: Problem, answer: Solution | Diagnosis, question: Question, budget: Budget
) -> Claim:
    every_sequence = question.every_sequence
    claim = {"about": "plans", "every_sequence": every_sequence}
    if isinstance(answer, Solution) and answer.requirements and (answer.plan or answer.reason):
        raise Unsupported("proofs do not cover requirements")
    if isinstance(answer, Diagnosis) or answer.plan is None:
        conflict = _cited(problem, answer.conflict)
        return claim | evidence_of_no_plan(problem, every_sequence, conflict, budget)
    objective = _objective(answer.objective, len(problem.tasks), question.own_measures)
    levels = plans.read_levels(objective)
    claim |= {"objective": objective, "value": answer.value, "bound": answer.bound}
    claim["arcs"] = answer.plan.arcs
    return claim | evidence_of_optimum(problem, every_sequence, levels, answer.plan, budget)


def _objective(text: str, tasks: int, own_measures: bool) -> str:
    """Spell an objective as claims do."""
    known = {name: MEASURES[name] for name in (*plans.MEASURES, *["atp"] * (not own_measures))}
    covered = "proofs cover arcs, pairs, makespan, and lists and sums of those"
    try:
        objective = read_objective(text, lambda name: find_measure(name, known))
    except InputError:
        raise Unsupported(f"{covered}, but not `{text}`") from None
    spelled = []
    for level in objective.levels:
        weights: dict[str, Number] = {n: level.weight_of(known[n], tasks) for n in plans.MEASURES}
        if min(weights.values()) < 0:
            raise Unsupported(f"{covered}, but no weight below 0")
        terms = [n if w == 1 else f"{spell_exactly(w)}*{n}" for n, w in weights.items() if w]
        spelled.append(" + ".join(terms) or "0*arcs")
    return ",".join(spelled)


def _on_lines(
    problem: Problem, line: Line, question: Question, budget: Budget
) -> tuple[Claim, bytes | None]:
    if line.objective not in ("stations", "cycle"):
        raise Unsupported(
            f"proofs cover the fewest stations and the least cycle, not {line.objective}"
        )
    if question.held:
        raise Unsupported("proofs do not cover a line that is held to a given plan")
    claim: Claim = {"about": "lines", "objective": line.objective}
    claim["settings"] = _spelled(as_statements(line.settings))
    if line.status == "optimal":
        kept = ("value", "bound", "stations", "workers", "sequence")
        claim |= {name: getattr(line, name) for name in kept}
    terms, conditions = terms_under(problem, line.settings), _cited(problem, line.conflict)
    claim["reason"], refutation = evidence_on_lines(problem, terms, line, conditions, budget)
    return claim, refutation
