"""A problem: tasks and conditions, and for a product its parts and what blocks them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, ClassVar, Self

from cpplan.base.display import Displayed
from cpplan.base.errors import InputError
from cpplan.base.notes import WarningNote, refuse_warnings, warnings_in
from cpplan.base.numbers import Number
from cpplan.base.record import EMPTY, Record
from cpplan.base.stack import deep_stack
from cpplan.base.wording import option
from cpplan.domain.entities import Blocking, Condition, Direction, Part, Task, unknown_name
from cpplan.domain.reading.places import Places
from cpplan.domain.reading.unread import Aspect, Unread, refuse_unread
from cpplan.domain.settings import Setting, checked_settings
from cpplan.domain.statements import Changeover, LineRule, Setup


class Problem(Displayed, Record):
    """Tasks and the conditions on their order.

    Parameters
    ----------
    tasks : iterable of Task or str
        The tasks, or their names. Without any, they are taken from the conditions.
    conditions : iterable of Condition or str
        The conditions, or their text in the condition language.
    parts : iterable of Part or str
        The parts, or their names. A problem with parts is a product.
    blocking : iterable of Blocking
        Which parts would hit which.
    resources : mapping of str to number
        The capacity of each resource that tasks use.
    cycle : number, optional
        The line's cycle time.
    source : str
        The name of the file, for messages.
    notes : iterable of str
        What the file's reader assumed or left out. Results repeat them.
    rules : iterable of LineRule or str
        The rules on a line's stations, or their text, like `"press: station(a, 2)"`.
    changeovers : iterable of Changeover
        The costs of doing one task, or adding one part, straight after another.
    stations : int, optional
        The line's number of stations.
    cad : str, optional
        The path of the CAD file that a product was drafted from, relative to `source`.
    unread : iterable
        What the file says that its reader could not use. Only `read` sets this.
    settings : iterable of Setting or str
        The flags that stand in the file, or their text, like `"zone side=Left,Right"`.
    strict : bool
        Whether a function raises InputError where it would otherwise give a warning.
    directions : iterable of Direction
        The ways in which a product's parts may move, besides those along x, y and z.
    cad_attributes : mapping of str to str
        What `from_cad` records of the CAD file, such as its `digest` and which way is `up`.
    setups : iterable of Setup
        The times that a worker on a line needs between tasks.

    Raises
    ------
    InputError
        If a name is unknown or given twice, a number is out of range, or a text cannot be read.

    Examples
    --------
    >>> Problem(conditions=["a or b -> c"]).names
    ('a', 'b', 'c')
    """

    tasks: tuple[Task, ...]
    conditions: tuple[Condition, ...]
    parts: tuple[Part, ...]
    blocking: tuple[Blocking, ...]
    resources: Mapping[str, Number]
    cycle: Number | None
    source: str
    notes: tuple[str, ...]
    rules: tuple[LineRule, ...]
    changeovers: tuple[Changeover, ...]
    stations: int | None
    cad: str | None
    unread: tuple[Unread, ...]
    settings: tuple[Setting, ...]
    strict: bool
    directions: tuple[Direction, ...]
    cad_attributes: Mapping[str, str]
    setups: tuple[Setup, ...]
    #: Set on the instance by `unchecked_problem`. It is no field, so `==` does not see it.
    _places: ClassVar[Places] = Places()

    @deep_stack
    def __init__(
        self,
        tasks: Iterable[Task | str] = (),
        conditions: Iterable[Condition | str] = (),
        *,
        parts: Iterable[Part | str] = (),
        blocking: Iterable[Blocking] = (),
        resources: Mapping[str, Number | float] = EMPTY,
        cycle: Number | float | None = None,
        source: str = "",
        notes: Iterable[str] = (),
        rules: Iterable[LineRule | str] = (),
        changeovers: Iterable[Changeover] = (),
        stations: int | None = None,
        cad: str | None = None,
        unread: Iterable[Unread] = (),
        settings: Iterable[Setting | str] = (),
        strict: bool = False,
        directions: Iterable[Direction] = (),
        cad_attributes: Mapping[str, str] = EMPTY,
        setups: Iterable[Setup] = (),
    ) -> None:
        from cpplan.domain.validation import checked_fields

        given = (tasks, conditions, parts, blocking, resources, cycle, source)
        fields = checked_fields(
            *given, rules, changeovers, stations, cad, directions, cad_attributes, setups
        )
        self.__dict__.update(fields, notes=tuple(notes), unread=tuple(unread))
        self.__dict__.update(settings=checked_settings(settings), strict=bool(strict))

    def replace(self, **changes: Any) -> Self:
        """Return a copy with the fields that are named as keywords changed."""
        changed = super().replace(**changes)
        changed.__dict__["_places"] = self._places
        return changed

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The tasks' names, in the order of `tasks`."""
        return tuple([task.name for task in self.tasks])

    @cached_property
    def _by_name(self) -> dict[str, Task]:
        return dict(zip(self.names, self.tasks))

    def task(self, name: str) -> Task:
        """Return the task of this name. Raises InputError if there is none."""
        if name not in self._by_name:
            raise unknown_name("task", name, self.names)
        return self._by_name[name]

    @property
    def is_product(self) -> bool:
        """Whether the problem has parts."""
        return bool(self.parts)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the `notes` that name a guess or an omission that could change an answer."""
        return warnings_in(self.notes)

    def __hash__(self) -> int:
        return hash(self.names)

    def __repr__(self) -> str:
        return f"<Problem: {len(self.tasks)} tasks, {len(self.conditions)} conditions>"


def unchecked_problem(
    like: Problem | None = None, /, *, places: Places | None = None, **fields: Any
) -> Problem:
    """A problem from fields that have been checked already; the others are those of `like`."""
    blank = ((), (), (), (), EMPTY, None, "", (), (), (), None, None, (), (), False, (), EMPTY, ())
    problem = object.__new__(Problem)
    problem.__dict__.update(zip(Problem._fields, like._values() if like else blank), **fields)
    problem.__dict__["_places"] = places or (like or Problem)._places
    return problem


def place_of(problem: Problem, task_name: str, key: str = "") -> tuple[int, str]:
    """Return the line and the cell, like `Tasks!F7`, at which the file gives a task's attribute.

    Without such a column, the cell is that of the task's name. It is "" outside a table, and the
    line is 0 for a task that no line declares.
    """
    return problem._places.find(task_name, key)


def attribute_keys(problem: Problem) -> list[str]:
    """Return the keys of the tasks' attributes, in the order of their columns if there are any."""
    keys = dict.fromkeys(key for task in problem.tasks for key in task.attributes)
    return list({**{key: None for key in problem._places.columns if key in keys}, **keys})


def has_times(problem: Problem) -> bool:
    """Tell whether the tasks have times, which they do unless they are a table's without any."""
    return not problem._places.columns or "time" in problem._places.columns


def time_unit(problem: Problem) -> str | None:
    """Return the symbol of the unit in which a table gives its times, if it names one."""
    return problem._places.unit


def without_doubts_on(problem: Problem, keys: Iterable[str]) -> Problem:
    """Drop the reader's questions on the columns of these attributes, whose use is now known."""
    letters = {problem._places.columns.get(key) for key in keys}
    kept = [each for each in problem.unread if each.place.rstrip("0123456789") not in letters]
    return unchecked_problem(problem, unread=tuple(kept))


def warning_on(problem: Problem, text: str) -> WarningNote:
    """Return a warning for a result's notes. Raises InputError if the problem is `strict`."""
    warning = WarningNote(text)
    if problem.strict:
        refuse_warnings([warning])
    return warning


def require_problem(problem: Problem) -> Problem:
    """Refuse anything else, such as a path, that a caller passed for a problem."""
    if not isinstance(problem, Problem):
        hint = "Get one from cpplan.read(path) or cpplan.parse(text)."
        raise InputError(f"expected a Problem, not {type(problem).__name__}", hint=hint)
    return problem


def require_conditions(problem: Problem, command: str) -> None:
    """Refuse a product where only tasks and conditions make sense."""
    if require_problem(problem).is_product:
        hint = "`cpplan derive` turns a product into conditions."
        message = f"`{command}` takes tasks and conditions, but this is a product"
        raise InputError(message, source=problem.source, hint=hint)


def require_understood(problem: Problem, *aspects: Aspect) -> None:
    """Refuse a problem whose file says something on these aspects that could not be used."""
    refuse_unread(problem.unread, aspects, problem.source)
    for noun in [each for each in aspects if problem.setups and each in ("schedule", "sequence")]:
        message = f"the setup times are those of a line's workers, and a {noun} cannot use them"
        hint = f"For the {noun} without them, read the file with {option('ignore', 'setups')}."
        raise InputError(message, source=problem.source, hint=hint)
