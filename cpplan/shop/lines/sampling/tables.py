"""What the sampling kernel reads and writes: flat tables of whole numbers."""

from __future__ import annotations

from typing import NamedTuple

from cpplan.shop.kernels import Flat

#: These are the kinds of rule in `Tasks.rule_kind`. A load is a sum that the setups count towards.
SUM, ZONE, LOAD, KEY_SETUP = range(4)
#: A side is a bit in a mask.
LEFT, RIGHT, EITHER = 1, 2, 3
#: The weight of the best worker.
FULL = 256
#: A crew has at most so many workers.
MOST_CREW = 8

#: A partial line begins with these numbers. `SIZE` and `HEADS` count as `Target.workers` and
#: `Target.headcount` do. `PLACED` counts its blocks, and `WORK` adds up their least times, of which
#: `LEFT_WORK` and `RIGHT_WORK` need one side. `URGENT` and `LONG` add up the same times, weighted
#: by urgency and by length. `SPENT` is the capacity that it has used, and `REST` what the open
#: blocks are worth. `END` is the clock at which its last unattended time ends. `HASH` stands for
#: its set of blocks, and `CREWS` for the workers that it has taken.
SIZE, HEADS, MOVES, PLACED, WORK, LEFT_WORK, RIGHT_WORK = range(7)
URGENT, LONG, SPENT, REST, END, HASH, CREWS, HEADER = range(7, 15)


class Tasks(NamedTuple):
    """The blocks of a line, each a task or a `together` group, and then its OR-predecessor groups.

    A list for each block is a stretch of one flat list, from `..._start[block]` to the next start.
    """

    after_start: Flat
    after: Flat
    #: These are by worker type and block. A block that the worker cannot do has -1.
    time: Flat
    usual: Flat
    least: Flat
    #: A block's unattended time comes after its work, or from the far end before it.
    lead: Flat
    tail: Flat
    sides: Flat
    first: Flat
    gap_start: Flat
    gaps: Flat
    #: A block's entry for a rule has its amount or value. For a setup it has its last value too.
    entry_start: Flat
    entry_rule: Flat
    entry_value: Flat
    entry_last: Flat
    rule_kind: Flat
    rule_most: Flat
    #: This is a hash table of the pairs that have a setup.
    pair: Flat
    forward: Flat
    back: Flat
    old_station: Flat
    members: Flat
    code: Flat


class Plan(NamedTuple):
    """The limits and the priorities of one pass."""

    last: Flat
    urgency: Flat
    by_urgency: Flat
    #: Each way to staff a station has its sides, its workers a side, and a worker type or -1.
    options: Flat
    weight: Flat
    #: This has the worker types for each block, with the one that it is worth least to first.
    cheapest: Flat
    #: This is by worker type and station, or empty if all may work anywhere.
    may_work: Flat
    #: Each filling takes one run of 64 factors, and multiplies each key by one of them.
    noise: Flat
    blocks: int
    nodes: int
    types: int
    width: int
    is_timed: bool
    counts_heads: bool
    cycle: int
    most_size: int
    most_heads: int
    most_moves: int
    most_ready: int
    #: These say how much a block's urgency and its length raise its chance of being taken.
    haste: int
    greed: int


class Scratch(NamedTuple):
    """Working space. After a partial line is extended, `placed`, `side` and `crew` say how."""

    base: Flat
    ready: Flat
    placed: Flat
    side: Flat
    crew: Flat
    worth: Flat
    trail: Flat
    held: Flat
    opening: Flat
    state: Flat
    totals: Flat
    header: Flat
