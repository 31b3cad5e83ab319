"""The steps that an assembler follows."""

from __future__ import annotations

import os

from cpplan.base.budget import Budget
from cpplan.base.notes import WarningNote
from cpplan.domain.entities import unknown_name
from cpplan.domain.problem import Problem
from cpplan.formats.language.cad_file import cad_path, cad_warnings
from cpplan.product.geometry.bitsets import Product, require_product
from cpplan.product.steps.instructions import assembly_steps, removal_steps
from cpplan.results.instructions import Instructions
from cpplan.results.notes import with_notes


@with_notes
def steps(
    problem: Problem,
    *,
    remove: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Instructions:
    """Find steps that a person can follow, and the bill of materials.

    Like parts that go in alike share a step. Of the processes that meet the product's conditions,
    the search prefers one in which the assembly is seldom turned and few parts must be held.

    Parameters
    ----------
    problem : Problem
        A product, usually one that `from_cad` has drafted.
    remove : str, optional
        Give instead the fewest removals that get this part out of the finished product.
    time_limit : float, optional
        In seconds. At the limit, the answer is the best found so far.
    threads : int, optional
        The most threads for a search. The default is one a core.
    seed : int, default 0
        The seed of the searches.

    Returns
    -------
    Instructions
        The `steps` and the `bom`. If the product cannot be assembled, its `conflict` says why.

    Raises
    ------
    InputError
        If the problem declares no parts, or `remove` is none of them.

    Examples
    --------
    >>> unit = cpplan.read("example:bearing-unit")
    >>> [step.title for step in cpplan.steps(unit, remove="cap").steps]
    ['Take off 4 × screw M4x14 (S-414)', 'Take off cap (BU-120)']
    """
    require_product(problem, "steps")
    product = Product(problem)
    if remove is not None and (not isinstance(remove, str) or remove not in product.part):
        raise unknown_name("part", remove, product.part, source=problem.source)
    with Budget(time_limit, threads=threads, seed=seed) as budget:
        if remove is None:
            found = assembly_steps(product, budget)
        else:
            found = removal_steps(product, remove, budget).replace(removed=remove)
    notes = [*found.notes, *cad_warnings(problem)]
    if problem.cad and "digest" not in problem.cad_attributes:
        text = (
            "this draft records neither shapes nor guessed moves, so parts of one title are taken "
            "to be alike, and a step may rest on a guess unmarked. Run from-cad onto it again"
        )
        notes.append(WarningNote(text))
    if "digest" in problem.cad_attributes and not os.path.exists(cad_path(problem)):
        notes.append(f"the CAD file {problem.cad} is missing, so it may have changed unnoticed")
    return found.replace(notes=tuple(notes))
