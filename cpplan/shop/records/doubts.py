"""Where the records, the answers and the conditions disagree, or leave a gap."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from cpplan.base.graphs import bits
from cpplan.base.notes import WarningNote
from cpplan.base.wording import and_more, counted, join_names, option
from cpplan.domain.formula import Arc
from cpplan.domain.line.titles import tasks_named_in, titled
from cpplan.shop.records.knowledge import Knowledge

#: Of faults of one kind, so many are named.
_MOST_NAMED = 5


def doubts_on(known: Knowledge) -> tuple[list[str], bool]:
    """Give the notes, and say whether the records vouch for every order that is left open."""
    gaps = [*_broken_conditions(known), *_denied(known), *_dropped(known), *_never_seen(known)]
    notes = [note for record in known.records for note in record.notes]
    notes += map(WarningNote, [*gaps, *_unused_answers(known)])
    return [*notes, *_lacking(known)], not gaps


def _pair(known: Knowledge, pair: Arc) -> str:
    return " before ".join([titled(known.problem, name) for name in pair])


def _few(texts: Sequence[str], what: str) -> list[str]:
    more = len(texts) - _MOST_NAMED
    return [*texts[:_MOST_NAMED], *[f"{and_more(more)} {what}"] * (more > 0)]


def _broken_conditions(known: Knowledge) -> Iterator[str]:
    for record, broken in zip(known.records, known.broken):
        texts = []
        for condition in broken:
            tasks = set(tasks_named_in(known.problem, [condition]))
            order = [titled(known.problem, name) for name in record.sequence if name in tasks]
            place = condition.place or f"line {condition.line}"
            texts.append(
                f"{record.source} breaks the condition `{condition.text}` ({place}): it has "
                f"{join_names(order, joint=', then ')}. The condition is kept"
            )
        yield from _few(texts, f"conditions that {record.source} breaks")


def _denied(known: Knowledge) -> list[str]:
    """Name the records that have reversed an order which an answer says is needed."""
    texts = []
    for record in known.records:
        place = {name: at for at, name in enumerate(record.sequence)}
        texts += [
            f"{each.place}: {_pair(known, each[:2])} is said to be needed, but {record.source} "
            "has them the other way round. The answer is kept"
            for each in known.answers
            if each.needed and place.get(each.before, -1) > place.get(each.after, len(place))
        ]
    return _few(texts, "answers that a record contradicts")


def _dropped(known: Knowledge) -> Iterator[str]:
    if not (count := sum(map(int.bit_count, known.dropped))):
        return
    shown = []
    for pair in islice(known.pairs(known.dropped), _MOST_NAMED):
        sources = [r.source for r in known.records if set(pair) <= set(r.sequence)]
        shown.append(f"{_pair(known, pair)} (as in {join_names(sources, 3)})")
    listed = "; ".join([*shown, *[and_more(count - len(shown))] * (count > len(shown))])
    yield (
        "the records contradict each other, the conditions or the answers, so no sequence keeps "
        f"all their orders. {counted(count, 'order is', 'orders are')} given up: {listed}"
    )


def _never_seen(known: Knowledge) -> Iterator[str]:
    """Name the tasks that no record has, and the open pairs that no record has together."""
    seen = {name for record in known.records for name in record.sequence}
    if missing := [name for name in known.names if name not in seen]:
        listed = join_names(missing, spell=lambda name: titled(known.problem, name))
        yield f"no record has {listed}, so only conditions and answers say where that work may go"
    among = sum([1 << known.number[name] for name in seen])
    unmet = [among & ~met & ~(1 << t) if among >> t & 1 else 0 for t, met in enumerate(known.met)]
    if not any(unmet):
        return
    _, above = known.reduction(known.assumed)

    def is_in_doubt(first: int, then: int) -> bool:
        """May this order be needed, although a line may have the other?"""
        return not (
            (above[then] | known.freed[then]) >> first & 1 or known.needed[first] >> then & 1
        )

    pairs = []
    for b, own in enumerate(unmet):
        known.budget.check()
        earlier = bits(own & (1 << b) - 1)
        pairs += [(a, b) for a in earlier if is_in_doubt(a, b) or is_in_doubt(b, a)]

    def spell(pair: tuple[int, int]) -> str:
        return " and ".join([titled(known.problem, known.names[task]) for task in pair])

    if pairs:
        listed = join_names(pairs, _MOST_NAMED, spell, "; ")
        yield f"no record has both of these tasks, so their order is a guess: {listed}"


def _unused_answers(known: Knowledge) -> list[str]:
    free = [answer for answer in known.answers if answer.needed is False]
    if known.alternatives and free:
        return [
            f"with {option('alternatives')}, a no frees nothing, since the order may be needless "
            "only if another task is done first. Add a record that shows the other order"
        ]
    texts = [
        f"{each.place}: {_pair(known, each[:2])} is said not to be needed, but it follows from "
        "the conditions and the other answers. The order is kept"
        for each in free
        if known.has(known.needed, each[:2])
    ]
    return _few(texts, "answers that are contradicted")


def _lacking(known: Knowledge) -> Iterator[str]:
    for record in known.records:
        has = set(record.sequence)
        if lacks := [name for name in known.names if name not in has]:
            yield f"{record.source} does not have {join_names(lacks)}"
