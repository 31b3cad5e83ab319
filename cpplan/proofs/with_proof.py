"""The keyword `proof` of the public functions."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from cpplan.base.budget import Budget
from cpplan.results.provable import Provable

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer", bound=Provable)


def with_proof(question: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """Make a public function prove its answer, in what is left of its time, if `proof` is given."""

    @wraps(question)
    def answer(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Answer:
        given: dict[str, Any] = options
        if given.get("proof") is None:
            return question(*arguments, **options)
        from cpplan.proofs import folder, proving

        folder.require_writable(given["proof"])
        asked = proving.Question(
            bool(given.get("every_sequence")),
            given.get("plan") is not None,
            proving.may_hide_measures(given.get("objective"), given.get("model")),
        )
        with Budget(given.get("time_limit")) as budget:
            result: Any = question(*arguments, **options)
            problem: Any = arguments[0] if arguments else given["problem"]
            name = folder.folder_name(given["proof"])
            outcome = proving.prove(problem, result, asked, name, budget)
        proved: _Answer = result.replace(proof=outcome.proof, notes=(*result.notes, outcome.note))
        return proved

    return answer
