"""The tables of the beam's kernel. Each field is a flat list of integers, or an array of them."""

from __future__ import annotations

from typing import NamedTuple

from cpplan.shop.kernels import Flat

#: A set of tasks is a sequence of words, and each word has one bit for each of so many tasks.
WORD = 62
#: The positions in `Workspace.counts`: the steps made, whether any load or node was left out for
#: lack of room, the number of nodes in the layer being built, and the node that has all tasks.
STEPS, TRUNCATED, FILLED, FINISHED = range(4)


class Network(NamedTuple):
    """The tasks, numbered in order of priority, with their predecessors and the rules on them.

    A task waits for its OR-predecessor groups, each of which is met once any of its members is
    placed. A plain arc is a group of one. On a U, task `size + t` is t on the return leg. Each
    field that ends in `_start` gives a task's slice of the fields that follow it.
    """

    time: Flat
    key: Flat  # These are random bits, and the hash of a set is the xor of its tasks' keys.
    bit_place: Flat  # This maps a power of two, modulo 67, to its exponent.
    member_start: Flat
    member_of: Flat  # These are the OR-predecessor groups of which the task is a member.
    successor: Flat  # This is the task that waits for each OR-predecessor group.
    ruled: Flat  # This is 1 if any rule names the task.
    together: Flat  # Tasks that must share a station have one number here, and others have 0.
    together_time: Flat
    together_size: Flat
    sum_start: Flat
    sums: Flat
    amounts: Flat
    sum_most: Flat
    zone_start: Flat
    zonings: Flat
    zone_values: Flat
    old_station: Flat  # This is 0 unless moves are counted and the old line has the task.
    dominators: Flat  # For each task, this has the set of those that dominate it. It may be empty.


class Bounds(NamedTuple):
    """What follows from one cycle time and number of workers.

    `first` and `last` are each task's window of stations, and `due` lists the tasks by their last
    station. The fields from `weights` to `family` are those of several `TaskWeights`.
    """

    capacity: Flat  # This is the most that a station holds, by its number of workers.
    first: Flat
    last: Flat
    gaps: Flat  # Each three numbers are a task, and the first and last station of a gap in its pin.
    due_start: Flat
    due: Flat
    weights: Flat  # All of one task's weights stand side by side.
    weight_most: Flat
    horizon: Flat
    family: Flat
    score: Flat  # This is what each task adds to a node's score, and then what a worker costs.


class Workspace(NamedTuple):
    """The state of the node that is being expanded, and of the load that is being built."""

    placed: Flat
    unblocked: Flat  # This is the set of tasks that wait for nothing, whether placed or not.
    waiting: Flat  # This counts each task's OR-predecessor groups that are not met.
    members_placed: Flat  # This counts, for each OR-predecessor group, its placed members.
    weight_left: Flat
    binding: Flat  # These are the kinds of weight of which the load must take some.
    needed: Flat  # This is how much it must take of each of those.
    ready: Flat
    inside: Flat  # This is 1 for the tasks of the load.
    load: Flat
    forest: Flat
    skip: Flat
    stack: Flat
    together_taken: Flat
    sum_used: Flat
    zone_held: Flat
    zone_count: Flat
    subset_sums: Flat  # This is empty where the look-ahead is not used.
    found: Flat
    counts: Flat


class Pool(NamedTuple):
    """The nodes of all layers, numbered from 1. Node 0 is the set of all tasks.

    `heads` and `chain` are a hash table of them. `heap` has the layer being built, worst first.
    """

    words: Flat
    key: Flat
    workers: Flat
    score: Flat
    parent: Flat
    chain: Flat
    heads: Flat
    heap: Flat


class LoadRequest(NamedTuple):
    """The station whose loads are wanted, after a node at which so many tasks are `ready`."""

    station: int
    ready: int
    workers: int  # Each load must need just so many workers.
    spare_workers: int  # So many are left for the later stations.
    may_be_empty: bool
    moves: int  # A load may move so many tasks. With -1, dominated loads are left out instead.
    least_score: int
    steps: int  # After about so many steps, the listing is cut off.


class Layer(NamedTuple):
    """The step from the nodes before `end` to those after one more station, which begin there."""

    station: int
    end: int
    comparable: int  # The nodes from this one on may dominate new ones.
    most_workers: int
    may_be_empty: bool
    key_of_all: int
    node_steps: int
