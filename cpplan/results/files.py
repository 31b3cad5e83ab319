"""The answers of the commands that write a file."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cpplan.base.record import Record
from cpplan.base.result import Result

if TYPE_CHECKING:
    from cpplan.domain.line.settings import LineSettings


class Picture(Result):
    """A picture that `draw` made.

    Parameters
    ----------
    kind : str
        What it shows. That is "conflict" where the question has no answer.
    status : str
        That of the answer, "invalid" for a given plan or line with faults, or "drawn" for a graph
        that answers no question.
    path : str, optional
        The file that was written, if any.
    title : str
        The first line of the caption, or why there is no picture.
    data : bytes, optional
        The picture itself, if no file was asked for.
    settings : LineSettings, optional
        For a line, the settings that were in force.
    notes : tuple of str
        The rest of the caption, and what was assumed or ignored.

    Examples
    --------
    >>> import cpplan
    >>> picture = cpplan.draw(cpplan.parse("a -> b"))
    >>> picture.kind, picture.path, b"<svg" in picture.data
    ('plan', None, True)
    """

    kind: str
    status: str
    path: str | None
    title: str
    data: bytes | None = None
    settings: LineSettings | None = None

    def _json_fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("kind", "status", "path", "title")}

    def __repr__(self) -> str:
        return f"<Picture of the kind {self.kind}: {self.title}>"


class Report(Result):
    """A page that `report` made.

    Parameters
    ----------
    status : str
        That of what was asked for: the line, the schedule, or else the plan. It is "invalid" for a
        given plan or line with faults. Of several questions, any that fails decides.
    path : str, optional
        The file that was written, if any.
    title : str
        The first line of its verdict.
    html : str, optional
        The page itself, if no file was asked for.
    settings : LineSettings, optional
        For a line, the settings that were in force.
    notes : tuple of str
        The rest of the verdict, and what was assumed or ignored.

    Examples
    --------
    >>> import cpplan
    >>> page = cpplan.report(cpplan.parse("a -> b"), cycle=1)
    >>> page.title, "Station 2" in page.html
    ('2 stations at a cycle time of 1', True)
    """

    status: str
    path: str | None
    title: str
    html: str | None = None
    settings: LineSettings | None = None

    def _json_fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("status", "path", "title")}

    def __repr__(self) -> str:
        return f"<Report: {self.title}>"


class Conversion(Result):
    """A file that `convert` wrote.

    Parameters
    ----------
    output : str
        Its path.
    format : str
        The format that it has.
    notes : tuple of str
        What that format could not hold, and what was assumed in reading the problem.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.convert(cpplan.parse("a -> b"), "tasks.csv").output
    'tasks.csv'
    """

    output: str
    format: str


class Example(Record):
    """One of the examples that come with cpplan, as `examples` gives it.

    Attributes
    ----------
    name : str
        Any command reads the example as `example:NAME`.
    about : str
        One line on what it shows.
    text : str
        The whole file.

    Examples
    --------
    >>> import cpplan
    >>> "F -> I" in cpplan.examples()["front-wheel"].text
    True
    """

    name: str
    about: str
    text: str
