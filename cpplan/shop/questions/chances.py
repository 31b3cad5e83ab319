"""How likely each assumed pair of tasks is to be free.

A logistic model weighs a few signs. It starts from fixed weights, and the answers so far correct
them. It only ranks questions, so no safe line and no bound depends on it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from cpplan.shop.records.knowledge import Knowledge

#: These are the weights of the signs, in their order in `_signs`. All but the last were fitted to
#: questions on Otto's generated graphs of 50 and 100 tasks. That of the titles is a judgement.
_WEIGHTS = np.array([1.4, -0.5, 0.45, -1.3, -0.4, -0.5, -0.55, -3.0])
#: By about so much, each weight may differ in another plant.
_SPREADS = np.array([1.0, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 1.5])


def as_matrix(sets: Sequence[int]) -> Any:
    """Give a matrix that is true at `[a, b]` if the set of task b has task a."""
    size = len(sets)
    data = b"".join([own.to_bytes((size + 7) // 8, "little") for own in sets])
    rows = np.frombuffer(data, np.uint8).reshape(size, -1)
    return np.unpackbits(rows, axis=1, count=size, bitorder="little").T.astype(bool)


def tasks_between(ordered: Any) -> Any:
    """Count for each pair the tasks that come after the first and before the second."""
    return ordered.astype(np.float32) @ ordered.astype(np.float32)


def chances_of_freedom(known: Knowledge) -> Any:
    """Give at `[a, b]` the chance that b may be done before a."""
    signs, weights = _signs(known), _WEIGHTS.copy()
    answered = [
        each
        for each in known.answers
        if each.needed is not None and known.has(known.recorded, each[:2])
    ]
    first, then = ([known.number[each[side]] for each in answered] for side in (0, 1))  # type: ignore[index]
    seen, is_free = signs[first, then], np.array([not each.needed for each in answered])
    # These are Newton's steps towards the most probable weights, halved so that none overshoots.
    for _ in range(16 if answered else 0):
        chance = _logistic(seen @ weights)
        slope = seen.T @ (is_free - chance) - (weights - _WEIGHTS) / _SPREADS**2
        curvature = (seen.T * (chance * (1 - chance))) @ seen + np.diag(_SPREADS**-2)
        weights += np.linalg.solve(curvature, slope) / 2
    return _logistic(signs @ weights.astype(np.float32))


def _logistic(score: Any) -> Any:
    return 1 / (1 + np.exp(-np.clip(score, -6, 6)))


def _signs(known: Knowledge) -> Any:
    """No sign of a pair counts that pair's own answer."""
    recorded, needed = as_matrix(known.recorded), as_matrix(known.needed).astype(np.float32)
    freed = (as_matrix(known.freed) & recorded).astype(np.float32)
    ordered = np.maximum(recorded - freed, needed)
    known.budget.check()
    # With these, the first task's row and the second one's column speak of their other pairs.
    free_after, free_before = freed.sum(axis=1)[:, None] - freed, freed.sum(axis=0) - freed
    leads, follows = needed.sum(axis=1)[:, None] > needed, needed.sum(axis=0) > needed
    half_chains = needed @ ordered + ordered @ needed
    unlike = needed @ freed.T + freed.T @ needed
    known.budget.check()
    shared_neighbours = needed @ needed.T + needed.T @ needed
    signs = [
        np.ones_like(needed),
        np.log1p(tasks_between(recorded)),
        np.log1p(free_after) + np.log1p(free_before),
        np.log1p(half_chains),
        leads.astype(np.float32) + follows,
        np.log1p(unlike),
        np.log1p(shared_neighbours),
        _likeness([task.title for task in known.problem.tasks]),
    ]
    return np.stack(signs, axis=-1)


def _likeness(titles: Sequence[str]) -> Any:
    """Say from 0 to 1 how far two titles share rare words, and so speak of the same part.

    The first word is left out. It is mostly a verb, and tasks that differ only in it stay alike.
    """
    words = [dict.fromkeys(re.findall(r"[^\W\d]{3,}", title.casefold())[1:9]) for title in titles]
    column = {word: at for at, word in enumerate({word: 0 for own in words for word in own})}
    has = np.zeros((len(titles), len(column)), np.float32)
    for task, own in enumerate(words):
        has[task, [column[word] for word in own]] = 1
    has *= np.log((1 + len(titles)) / has.sum(axis=0))
    has /= np.maximum(np.linalg.norm(has, axis=1), 1e-6)[:, None]
    return has @ has.T
