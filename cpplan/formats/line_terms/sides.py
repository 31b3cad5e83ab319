"""Reading the side of the unit that each task needs, on a line with two."""

from __future__ import annotations

from cpplan.base.wording import join_names, option
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line_options import Side, side_in
from cpplan.domain.problem import warning_on
from cpplan.formats.line_terms.columns import Columns
from cpplan.formats.tables.words import folded, listed

#: These are taken for either side, as any other value is, though their author meant one.
_LIKE_A_SIDE = """l r left right lh rh lhs rhs ls rs lt rt lft rgt li re links rechts linke rechte
    gauche droite droit izquierda izquierdo izq derecha derecho der sinistra destra sx dx esquerda
    direita sol sağ lewa prawa vänster höger port starboard nearside offside
    左 右 左側 右側 左侧 右侧 lefthand righthand lfet leftt rigth rihgt rght"""


def read_sides(columns: Columns, settings: LineSettings) -> dict[str, Side] | None:
    """Give the tasks that need one side, and warn of values that seem to mean one."""
    if not (key := settings.two_sided):
        return None
    members = columns.members("two_sided", key)
    sides = {member.task: side for member in members if (side := side_in(member.value))}
    others = dict.fromkeys(member.value for member in members if member.task not in sides)
    words = set(listed(_LIKE_A_SIDE))
    # A value that names both sides, like `L/R`, does mean either.
    doubtful = [f"`{v}`" for v in others if len(words.intersection(folded(v).split())) == 1]
    flag = option("two_sided", key)
    if doubtful:
        text = f"{flag}: a task with {join_names(doubtful)} may take either side"
        columns.notes.append(
            warning_on(columns.problem, f"{text}. To fix its side, write Left or Right")
        )
    elif not sides:
        columns.notes.append(f"{flag}: no task has Left or Right, so all may take either side")
    return sides
