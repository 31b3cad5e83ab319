"""Named staff in a CP-SAT model: how many of each type of worker each workplace has."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from cpplan.base.budget import OutOfMemory
from cpplan.shop.lines.cpsat.model import LineModel
from cpplan.shop.lines.detailed.details import Crew, Details

#: The most triples of a task, a workplace and a type of worker.
_MOST_TRIPLES = 600_000


class Crews:
    """`has[place][type]` is true if a worker of that type is there.

    Where each workplace has one worker, `by_type[task][type]` is true if that type does the task.
    Raises OutOfMemory if the model would be too large.
    """

    def __init__(
        self,
        line: LineModel,
        details: Details,
        places: Sequence[Mapping[int, Any]],
        workers: Mapping[int, Any],
    ) -> None:
        """`places` has each task's literal for each workplace, and `workers` its headcount."""
        model, staff, parallel = line.model, details.staff or (), line.instance.parallel
        if sum(map(len, places)) * len(staff) > _MOST_TRIPLES:
            raise OutOfMemory
        self.has: dict[int, dict[int, Any]] = {}
        self._count: dict[int, dict[int, Any]] = {}
        for place, needed in workers.items():
            station = -(-place // details.width)
            kinds = [kind for kind, each in enumerate(staff) if each.may_work_at(station)]
            self._count[place] = self.has[place] = {kind: model.new_bool_var("") for kind in kinds}
            if parallel > 1:
                self._count[place] = {kind: model.new_int_var(0, parallel, "") for kind in kinds}
                for kind, count in self._count[place].items():
                    model.add(count <= parallel * self.has[place][kind])
            model.add(sum(self._count[place].values()) == needed)
        for kind, each in enumerate(staff):
            model.add(sum([own.get(kind, 0) for own in self._count.values()]) <= len(each.people))
        self.by_type: list[dict[int, Any]] = []
        for task, own in enumerate(places):
            line.budget.check()
            able = [kind for kind, each in enumerate(staff) if each.times[task] is not None]
            does = {kind: model.new_bool_var("") for kind in able if parallel == 1}
            if parallel == 1:
                model.add_exactly_one(does.values())
            self.by_type.append(does)
            for place, is_there in own.items():
                self._link(model, is_there, self.has[place], does, able)
                for kind, count in self._count[place].items() if task in details.crews else ():
                    model.add(count == details.crews[task].count(kind)).only_enforce_if(is_there)
        for kind, each in enumerate(staff):
            # Whoever is alone of their type does all their tasks at one workplace.
            for does, own in zip(self.by_type, places) if len(each.people) == 1 else ():
                for place, has in self.has.items() if kind in does else ():
                    if kind in has:
                        model.add_bool_or([~has[kind], ~does[kind], own.get(place, False)])

    @staticmethod
    def _link(
        model: Any, is_there: Any, has: Mapping[int, Any], does: Mapping[int, Any], able: list[int]
    ) -> None:
        for kind, literal in has.items():
            if kind not in able:
                model.add_bool_or([~is_there, ~literal])
            elif does:
                model.add_bool_or([~is_there, ~literal, does[kind]])
        for kind, literal in does.items():
            model.add_bool_or([~is_there, ~literal, has.get(kind, False)])

    def crew_at(self, place: int, values: list[int]) -> Crew:
        """Read from a solution who is at a workplace."""
        counts = self._count[place].items()
        return tuple([kind for kind, count in counts for _ in range(values[count.index])])
