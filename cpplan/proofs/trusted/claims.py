"""The way in: from a problem and a claim to the formulas that must have no model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from cpplan.base.errors import InputError
from cpplan.domain.line.settings import LineSettings, as_statements, from_statements
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.domain.settings import Setting
from cpplan.formats.line_terms.terms import read_terms
from cpplan.proofs.trusted.fields import Damaged, Refused, Unsupported, field, listed
from cpplan.proofs.trusted.lines import line_obligations
from cpplan.proofs.trusted.plans import Obligation, plan_obligations


def obligations(problem: Problem, claim: Any) -> Iterator[Obligation]:
    """Check all of a claim but its formulas, and give those. It is true if none has a model.

    Raises Damaged, Refused or Unsupported, perhaps only after the last formula.
    """
    if field(claim, "status", str) not in ("optimal", "infeasible"):
        raise Damaged("`status` must be optimal or infeasible")
    if field(claim, "about", str) not in ("plans", "lines"):
        raise Damaged("`about` must be plans or lines")
    if problem.is_product:
        raise Unsupported("proofs do not cover products")
    if claim["about"] == "plans":
        return plan_obligations(problem, claim)
    return line_obligations(problem, terms_under(problem, stated_settings(claim)), claim)


def stated(claim: Any, key: str) -> list[Setting]:
    pairs = listed(claim, key, dict)
    return [Setting(field(each, "name", str), field(each, "value", str)) for each in pairs]


def stated_settings(claim: Any) -> LineSettings:
    """Read the settings of a claim on lines. None of them may be passed over."""
    statements = stated(claim, "settings")
    try:
        settings = from_statements(statements, "")
    except InputError as error:
        raise Damaged(error.message) from None
    known = {each.name for each in as_statements(settings)}
    for name in [each.name for each in statements if each.name not in known]:
        raise Damaged(f"`{name[:60]}` is no setting of a line")
    return settings


def terms_under(problem: Problem, settings: LineSettings) -> LineTerms:
    """Read the terms of a line under just these settings, and none of the problem's own."""
    try:
        bare = unchecked_problem(problem, settings=(), strict=False)
        return read_terms(bare, settings, "verify a proof")
    except InputError as error:
        raise Refused(f"the claim's settings do not fit this problem: {error.message}") from None
