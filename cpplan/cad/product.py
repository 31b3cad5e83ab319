"""The whole way from a CAD file to a checked draft."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Literal

import numpy as np

from cpplan.base.budget import Budget
from cpplan.base.errors import EngineError, InputError
from cpplan.base.files import extension
from cpplan.base.graphs import bits
from cpplan.base.notes import WarningNote
from cpplan.base.wording import did_you_mean, flag_of, join_names, option
from cpplan.cad.call import GLTF, Options
from cpplan.cad.contacts import MOST_CLEARANCE
from cpplan.cad.draft.declarations import Declarations, spell_up
from cpplan.cad.draft.edits import Edits
from cpplan.cad.draft.matching import Kept
from cpplan.cad.draft.statements import with_record
from cpplan.cad.draft.strategy import Group, Strategy
from cpplan.cad.draft.writer import DraftWriter
from cpplan.cad.fasteners import rules_of
from cpplan.cad.files.reader import read_assembly
from cpplan.cad.guesses import Geometry
from cpplan.cad.solids import Array, Assembly
from cpplan.cad.standing import Stance
from cpplan.cad.tree import Branch, branches, matches, named_parts, named_units, with_units
from cpplan.checkers.process import certified_process
from cpplan.domain.entities import spell_vector
from cpplan.domain.problem import Problem
from cpplan.domain.process import Process
from cpplan.formats.language.cad_file import digest
from cpplan.formats.registry import parse
from cpplan.product.geometry.bitsets import Product
from cpplan.product.steps.gravity import read_up
from cpplan.product.steps.instructions import assembly_steps
from cpplan.results.cad import CadProduct, Guess

#: The patterns of one option stand on the `cad` line with this between them.
_BETWEEN = ";"
#: The seconds for finding a process where the quick search has found none.
_SEARCH_SECONDS = 10
_Status = Literal["feasible", "infeasible", "unknown"]


def draft_product(
    path: str, cad: str, options: Options | None = None, earlier: tuple[str, str] | None = None
) -> CadProduct:
    """Measure the assembly at `path`. The product file will refer to it as `cad`.

    `earlier` has the text and the name of a draft whose edits are to be carried over.
    """
    edits = Edits(*earlier) if earlier else None
    assembly, options, notes = _read(path, options or Options(), edits)
    geometry = Geometry(_chosen(assembly, options, path), options, path)
    up = (
        geometry.up(_usual_ups(path)) if options.up is None else np.array(read_up(options.up, "up"))
    )
    attributes = _cad_attributes(path, geometry, up)
    declared, strategy = _settled(geometry, geometry.standing(up), attributes, edits)
    Budget.current().report("writing the product")
    writer = DraftWriter(declared, strategy)
    written = writer.text(cad, attributes)
    text = with_record(edits.applied(written, cad) if edits else written, written)
    draft = _described(declared, text, writer.guesses, notes)
    if edits:
        draft = draft.replace(kept=tuple(edits.kept), lost=tuple(edits.lost))
    return _judged(draft, bool(geometry.loose), strategy)


def _read(path: str, options: Options, edits: Edits | None) -> tuple[Assembly, Options, list[str]]:
    """Read the assembly, and add the options that an earlier draft of it was made with."""
    stored = edits.cad_attributes() if edits else {}
    options = options._replace(encoding=options.encoding or stored.get("encoding"))
    assembly = read_assembly(path, options.encoding)
    notes = list(assembly.notes)
    if edits and _is_revision(assembly, edits):
        options = _remembered(options, stored, assembly, notes)
        if options.base is None and not edits.base() and "base" in stored:
            options = options._replace(base=_still_there(stored["base"], assembly, edits, notes))
    return assembly, options, notes


def _described(
    declared: Declarations, text: str, guesses: list[Guess], notes: list[str]
) -> CadProduct:
    """Give all that was measured, with no problem and no verdict yet."""
    geometry = declared.geometry

    def named(groups: Iterable[Iterable[int]]) -> tuple[Any, ...]:
        return tuple([tuple([declared.names[part] for part in group]) for group in groups])

    strays = tuple([tuple([solid.name for solid in group]) for group in geometry.strays])
    if strays:
        listed = join_names([name for group in strays for name in group], 6)
        notes = [*notes, WarningNote(f"left out, as far from all other parts: {listed}")]
    return CadProduct(
        "infeasible",
        None,
        text,
        len(declared.parts),
        len(declared.liaisons),
        named(geometry.locked),
        strays + named(geometry.loose),
        tuple(guesses),
        clashes=named(map(bits, geometry.unlocker.clashes)),
        notes=tuple(notes),
    )


def _judged(draft: CadProduct, has_loose_parts: bool, strategy: Strategy | None) -> CadProduct:
    """Read the text back as a product, and tell whether it can be assembled."""
    notes = list(draft.notes)
    if draft.lost:
        listed = join_names(draft.lost, 3, str, "; ")
        notes.append(WarningNote(f"these edits no longer apply, and are now comments: {listed}"))
    try:
        problem = parse(draft.text)
    except InputError as error:
        if draft.kept:
            notes.append(WarningNote(f"with your edits, line {error.line}: {error.message}"))
        elif not has_loose_parts:
            raise
        return draft.replace(notes=tuple(notes))
    status: _Status = "infeasible" if draft.clashes and not draft.kept else "unknown"
    if status == "unknown" and strategy:
        status = _status(problem, strategy.process)
    return draft.replace(
        status=status,
        problem=problem,
        parts=len(problem.parts),
        liaisons=sum([bool(task.joins) for task in problem.tasks]),
        clashes=() if status == "feasible" else draft.clashes,
        notes=tuple(notes),
    )


def _settled(
    geometry: Geometry, stance: Stance, attributes: dict[str, str], edits: Edits | None
) -> tuple[Declarations, Strategy | None]:
    """Declare the product, and try the guesses on it.

    Parts that are free may still have no process, if too few liaisons keep the rest together as
    they leave. Ever wider clearances are then taken for contacts.
    """
    options, kept = geometry.options, edits.names() if edits else Kept()
    wider = (geometry.join_within(MOST_CLEARANCE / share) for share in (10, 3, 1))
    while True:
        declared = Declarations(geometry, stance.parts + stance.small_parts, kept)
        if not (options.guesses or options.base):
            return declared, None
        strategy = _strategy(declared, Product(declared.problem(attributes)), stance.parts, edits)
        if strategy.process or geometry.unlocker.clashes or not options.guesses or not any(wider):
            return declared, strategy


def _status(problem: Problem, process: Process | None) -> _Status:
    """Edits may rule out the process that the guesses were tried with, and leave another."""
    with suppress(EngineError, InputError, KeyError):
        if process and certified_process(problem, problem.conditions, process):
            return "feasible"
    with Budget(_SEARCH_SECONDS) as budget:
        found = assembly_steps(Product(problem), budget).status
    return "feasible" if found == "optimal" else found


def _usual_ups(path: str) -> list[tuple[Array, float]]:
    """glTF says that +y is up, though many exporters keep +z. Other formats say nothing."""
    y, z = np.eye(3)[1:]
    if extension(path) in GLTF:
        return [(z, 2.5), (y, 2.5), (-z, 1.45), (-y, 1.45)]
    return [(z, 2.5), (y, 1.25)]


def _is_revision(assembly: Assembly, edits: Edits) -> bool:
    """Tell whether an earlier draft is of this product at all, by the names that they share."""
    kept = edits.names()
    known = {*kept.titles.values()}
    known |= {name for part in kept.parts for name in part.attributes.get("shape", "").split(",")}
    shared = sum([bool({solid.title, solid.name} & known) for solid in assembly.solids])
    return 2 * shared >= min(len(assembly.solids), len(kept.parts))


def _still_there(base: str, assembly: Assembly, edits: Edits, notes: list[str]) -> str | None:
    """Give the base that an earlier draft was made with, unless the CAD file has lost it."""
    title = edits.names().titles.get(base, base)
    if base not in edits.deleted_parts() and named_parts(title, assembly.solids):
        return base
    notes.append(WarningNote(f"{option('base', base)} no longer fits anything"))
    return None


def _remembered(
    options: Options, stored: dict[str, str], assembly: Assembly, notes: list[str]
) -> Options:
    """Take the options of the earlier draft where none are given, as far as they still apply."""

    def patterns(keyword: str, given: tuple[str, ...]) -> tuple[str, ...]:
        earlier = [each for each in stored.get(flag_of(keyword), "").split(_BETWEEN) if each]
        named = named_parts if keyword == "leave_out" else named_units
        gone = [] if given else [each for each in earlier if not named(each, assembly.solids)]
        notes.extend(
            WarningNote(f"{option(keyword, each)} no longer fits anything") for each in gone
        )
        return given or tuple([each for each in earlier if each not in gone])

    return options._replace(
        up=options.up or stored.get("up"),
        unit=patterns("unit", options.unit),
        split=patterns("split", options.split),
        leave_out=patterns("leave_out", options.leave_out),
    )


def _chosen(assembly: Assembly, options: Options, source: str) -> Assembly:
    """Leave out the parts, and form the units, that the user has named."""
    solids = assembly.solids
    known = [*[b.title for b in branches(solids) if b.title], *[solid.name for solid in solids]]

    def unfit(field: str, pattern: str, what: str) -> InputError:
        hint = did_you_mean(pattern, known) or f"The file has {join_names(known, 8)}."
        return InputError(f"{option(field, pattern)} fits {what}", source=source, hint=hint)

    for pattern in options.leave_out:
        if not named_parts(pattern, assembly.solids):
            raise unfit("leave_out", pattern, "no part or node of the CAD tree")
    dropped = {part for pattern in options.leave_out for part in named_parts(pattern, solids)}
    solids = [solid for part, solid in enumerate(solids) if part not in dropped]
    for field in ("unit", "split"):
        for pattern in getattr(options, field):
            if not named_units(pattern, solids):
                raise unfit(field, pattern, "no node of the CAD tree, nor several parts")
    solids = with_units(
        solids, [unit for each in options.unit for unit in named_units(each, solids)]
    )
    if len(solids) < 2:
        raise InputError("fewer than two parts are left, and an assembly needs two", source=source)
    return assembly.narrowed(solids) if dropped else assembly._replace(solids=solids)


def _cad_attributes(path: str, geometry: Geometry, up: Array) -> dict[str, str]:
    options = geometry.options
    attributes = {
        "digest": digest(path),
        "axes": spell_vector(geometry.frame.round(6).flat) * geometry.is_askew,
        "up": spell_up(up) * (options.guesses or options.up is not None),
        "guessed": "up" * (options.guesses and options.up is None),
        "stray": ",".join([solid.name for group in geometry.strays for solid in group]),
        "base": options.base,
        "unit": _BETWEEN.join(options.unit),
        "split": _BETWEEN.join(options.split),
        "leave-out": _BETWEEN.join(options.leave_out),
        "encoding": options.encoding,
    }
    return {key: text for key, text in attributes.items() if text}


def _holds_together(branch: Branch, geometry: Geometry) -> bool:
    """A node cannot be built apart if only screws that are outside it hold its parts together."""
    own = set(branch.parts)
    joints = [joint for joint in geometry.joints if joint.is_fastener]
    held = {part for joint in joints for part in joint.held}
    return len(held & own) < 2 or any(joint.part in own for joint in joints)


def _strategy(
    declared: Declarations, product: Product, standing: list[int], edits: Edits | None
) -> Strategy:
    geometry, names, strategy = declared.geometry, declared.names, Strategy(product)
    solids, options = geometry.solids, geometry.options
    ranked = sorted(range(len(names)), key=lambda p: (p in geometry.roles, -solids[p].bulk, p))
    bulky = [part for part in ranked[:3] if solids[part].bulk >= solids[ranked[0]].bulk / 3]
    bases = list(dict.fromkeys([*standing[:2], *bulky]))
    if options.base is not None:
        fitting = [p for p, s in enumerate(solids) if matches(options.base, [s.name, s.title])]
        bases = [names.index(options.base)] if options.base in names else fitting[:1]
        if not bases:
            hint = did_you_mean(options.base, names) or f"The parts are {join_names(names, 8)}."
            raise InputError(f"{option('base', options.base)} is no part", hint=hint)
    elif edits and (own := edits.base()) in names:
        bases = [names.index(own)]
    rules = rules_of(geometry.joints, geometry.roles)
    if geometry.unlocker.clashes or geometry.loose or not options.guesses:
        # Nothing can be tried yet, so the guesses stand ready for when the clash is mended.
        strategy.base, strategy.rules = bases[0], [r for r in rules if r.part != bases[0]]
        return strategy
    groups = [
        Group(sum([1 << p for p in b.parts]), b.title)
        for b in branches(solids)
        if _holds_together(b, geometry)
    ]
    conditions = list(edits.conditions({*product.part, *product.task})) if edits else []
    strategy.settle(bases, rules, groups, conditions)
    return strategy
