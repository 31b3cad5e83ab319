"""The answer of `from_cad`."""

from __future__ import annotations

from typing import Any, Literal

from cpplan.base.record import Record, fields_of
from cpplan.base.result import Result
from cpplan.domain.problem import Problem


class Guess(Record):
    """Something that `from_cad` assumed.

    Attributes
    ----------
    kind : {"tolerance", "frame", "overlap", "gap", "freed", "base", "rule", "up", "unit", \
"stray", "subassembly", "rests"}
        What sort of guess it is.
    parts : tuple of str
        The parts that it is about, if any.
    text : str
        The guess as a sentence.

    Examples
    --------
    >>> Guess("base", ("foot",), "foot is the base.").parts
    ('foot',)
    """

    kind: str
    parts: tuple[str, ...]
    text: str


class _LaterFields(Result, kw_only=True):
    """Holds the fields that must not move the positional ones of `CadProduct`."""

    clashes: tuple[tuple[str, ...], ...] = ()
    kept: tuple[str, ...] = ()
    lost: tuple[str, ...] = ()


class CadProduct(_LaterFields):
    """A draft of a product, measured from a CAD assembly.

    Attributes
    ----------
    status : {"feasible", "infeasible", "unknown"}
        "feasible" if a process of the draft passed the checker. "infeasible" if parts lock each
        other, some are loose, or edits conflict, so that the draft needs editing. Otherwise, as
        mostly without guesses, "unknown": `check` can tell.
    problem : Problem or None
        The product. It is None if it holds `loose` parts, because that is no product yet.
    text : str
        The product file, with a comment on each guess.
    parts, liaisons : int
        How many of each the draft has.
    locked : tuple of (str, str)
        The pairs that were measured to block each other in all directions, whether or not
        a guess freed them.
    loose : tuple of tuple of str
        The groups of parts that no liaison joins to the rest. With guesses, they are left out.
    guesses : tuple of Guess
        Each has its `kind`, the `parts` that it is about, and its `text`.
    clashes : tuple of tuple of str
        Each set of parts that lock each other, and that no guess frees.
    kept, lost : tuple of str
        The edits of an earlier draft that were carried over, and those that no longer apply.
    notes : tuple of str
        What the CAD reader said, and warnings of what was left out.

    Examples
    --------
    >>> import trimesh
    >>> base = trimesh.creation.box(bounds=[(0, 0, 0), (4, 4, 1)])
    >>> block = trimesh.creation.box(bounds=[(1, 1, 1), (3, 3, 2)])
    >>> _ = trimesh.Scene({"base": base, "block": block}).export("stack.glb")
    >>> draft = cpplan.from_cad("stack.glb")
    >>> draft.status, [guess.kind for guess in draft.guesses]
    ('feasible', ['up', 'tolerance', 'base'])
    """

    status: Literal["feasible", "infeasible", "unknown"]
    problem: Problem | None
    text: str
    parts: int
    liaisons: int
    locked: tuple[tuple[str, str], ...]
    loose: tuple[tuple[str, ...], ...]
    guesses: tuple[Guess, ...]

    def _json_fields(self) -> dict[str, Any]:
        names = ("status", "parts", "liaisons", "locked", "loose", "clashes", "kept", "lost")
        guesses = [fields_of(guess) for guess in self.guesses]
        return {**{name: getattr(self, name) for name in names}, "guesses": guesses}
