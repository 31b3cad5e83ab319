"""`save`: what `-o` does for the commands that search."""

from __future__ import annotations

from cpplan.base.errors import InputError
from cpplan.base.files import PathLike, extension
from cpplan.domain.problem import Problem, require_problem
from cpplan.formats.answers.writer import save_answer
from cpplan.results.files import Conversion
from cpplan.results.instructions import Instructions
from cpplan.results.line import Line
from cpplan.results.plan import Solution
from cpplan.results.product import ProductSolution
from cpplan.results.schedule import Schedule
from cpplan.results.sequence import Sequence


def save(
    problem: Problem,
    answer: Solution | ProductSolution | Line | Schedule | Sequence | Instructions,
    output: PathLike,
) -> Conversion:
    """Write an answer to a file, as `-o` does on the command line.

    Parameters
    ----------
    problem : Problem
        The problem that was asked about.
    answer : Solution, ProductSolution, Line, Schedule, Sequence or Instructions
        What `solve`, `balance`, `schedule`, `sequence` or `steps` gave for it.
    output : str or path
        A .xlsx, .csv, .tsv or .json file, or but for a sequence and steps, .graphml. It is written
        whole or not at all, and never over the problem's own file.

    Returns
    -------
    Conversion
        The file and its format.

    Raises
    ------
    InputError
        If the answer is of another kind, the format is unknown, or the file cannot be written.

    Examples
    --------
    >>> import cpplan
    >>> pump = cpplan.read("example:gear-pump")
    >>> cpplan.save(pump, cpplan.balance(pump), "line.xlsx").format
    'xlsx'
    >>> cpplan.verify(pump, line="line.xlsx").valid
    True
    """
    require_problem(problem)
    if not isinstance(
        answer, Solution | ProductSolution | Line | Schedule | Sequence | Instructions
    ):
        hint = "Give what `solve`, `balance`, `schedule`, `sequence` or `steps` returned."
        raise InputError(f"cannot save a {type(answer).__name__}", hint=hint)
    if isinstance(answer, Sequence | Instructions) and extension(output) == ".graphml":
        hint = "Use .xlsx, .csv, .tsv or .json."
        raise InputError("GraphML cannot hold this answer", source=str(output), hint=hint)
    save_answer(problem, answer, output)
    return Conversion(str(output), extension(output)[1:])
