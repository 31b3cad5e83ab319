"""From a problem and the settings of a line to what the line must keep to."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from cpplan.base.amounts import read_amount
from cpplan.base.errors import InputError
from cpplan.base.numbers import ratio, spell_rounded
from cpplan.base.record import EMPTY
from cpplan.base.wording import join_names, option
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.settings import (
    LineSettings,
    as_statements,
    from_statements,
    not_in_force,
    overruled,
)
from cpplan.domain.line.terms import LineTerms, Member, StationRule, Variant, cite
from cpplan.domain.problem import (
    Problem,
    has_times,
    require_conditions,
    require_understood,
    warning_on,
    without_doubts_on,
)
from cpplan.domain.settings import READING_SETTINGS
from cpplan.domain.statements import LineRule
from cpplan.formats.answers.line_places import with_known_names, with_sided_labels
from cpplan.formats.answers.line_reader import LineLike, read_line
from cpplan.formats.line_terms.columns import Columns
from cpplan.formats.line_terms.pins import require_reachable
from cpplan.formats.line_terms.rules import READERS
from cpplan.formats.line_terms.setups import read_setups
from cpplan.formats.line_terms.sides import read_sides
from cpplan.formats.line_terms.staff import own_columns, read_people, staff_table
from cpplan.formats.line_terms.unattended import read_unattended
from cpplan.formats.options import reading_settings
from cpplan.formats.staff_path import as_read
from cpplan.formats.tables.staff import read_staff


def read_terms(
    problem: Problem, asked: LineSettings, command: str, station_names: tuple[str, ...] = ()
) -> LineTerms:
    """Lay the settings that are asked for over the problem's own, and read the columns they name.

    The problem's `cycle` and `stations` are left to the caller, who knows when they stand in.
    """
    require_conditions(problem, command)
    require_understood(problem, "line")
    settings = _settings_in_force(problem, asked)
    _refuse_combinations(settings)
    if bool(settings.demand) != bool(settings.available):
        hint = f"Give both, as in {option('demand', 420)} and {option('available', 27000)}."
        raise InputError("a cycle time needs a demand and the available time", hint=hint)
    columns = Columns(problem, station_names)
    times = {task.name: task.time for task in problem.tasks}
    table = staff_table(columns, settings)
    own_times = own_columns(columns, table).values() if table else ()
    if variants := _variants(columns, settings):
        times = {
            name: ratio(sum([share * own[name] for share, own in variants.values()]), 1)
            for name in times
        }
        columns.notes += _unused_time_terms(problem, variants)
    else:
        require_understood(without_doubts_on(problem, own_times), "times")
    rules = [*map(_stated, problem.rules)]
    rules += [rule for read in READERS for rule in read(columns, settings)]
    require_reachable(problem, rules)
    columns.notes += no_conditions_warning(problem, "line")
    usual = times if variants or has_times(problem) or not own_times else None
    details: dict[str, Any] = {
        "sides": read_sides(columns, settings),
        "unattended": read_unattended(columns, settings),
        "setups": read_setups(columns, settings),
        "staff": table and read_people(columns, settings, table, usual),
    }
    return LineTerms(settings, times, tuple(rules), variants, tuple(columns.notes), **details)


def _unused_time_terms(problem: Problem, variants: Mapping[str, Variant]) -> list[str]:
    """Warn if the time was read as a sum or a product of columns, since variants replace it."""
    for setting in reading_settings(problem):
        role, _, heading = setting.value.partition("=")
        is_time = setting.name == "column" and role.strip().casefold() == "time"
        if is_time and ("+" in heading or "*" in heading):
            text = f"the times are those of the variants {join_names(list(variants))}, so "
            return [warning_on(problem, f"{text}`{heading.strip()}` is not counted")]
    return []


def _settings_in_force(problem: Problem, asked: LineSettings) -> LineSettings:
    own = from_statements(as_read(problem.settings, problem.source), problem.source)
    return overruled(own, asked)


def _refuse_combinations(settings: LineSettings) -> None:
    is_parallel = (settings.parallel or 1) > 1
    rivals = [option("shape", "u")] * (settings.shape == "u") + [option("parallel")] * is_parallel
    for keyword in ("two_sided", "unattended") if rivals else ():
        if getattr(settings, keyword):
            message = f"{option(keyword)} cannot be combined with {rivals[0]}"
            raise InputError(message, hint="Leave one of them out.")
    if is_parallel and settings.minimise == "stations":
        message = f"{option('minimise', 'stations')} cannot be combined with {option('parallel')}"
        raise InputError(message, hint="With parallel workers, it is they who are counted.")


def no_conditions_warning(problem: Problem, noun: str) -> list[str]:
    """Warn of a line or a schedule for tasks that have no order. Raises InputError if strict."""
    if problem.conditions or len(problem.tasks) < 2:
        return []
    text = f"there is no condition at all, so the {noun} may have the tasks in any order"
    return [warning_on(problem, text)]


def _stated(rule: LineRule) -> StationRule:
    cited, ranges = cite(rule.text, rule.line, rule.label, rule.place), (rule.stations,)
    members = [Member(task, rule.stations and ranges, cited) for task in dict.fromkeys(rule.tasks)]
    return StationRule(rule.kind, tuple(members), cited)


def _variants(columns: Columns, settings: LineSettings) -> dict[str, Variant]:
    variants = {}
    for key, share in settings.variants.items():
        own = {
            member.task: member.value for member in columns.members("variants", key, read_amount)
        }
        times = dict.fromkeys(columns.problem.names, 0) | own
        variants[key] = Variant(ratio(share, sum(settings.variants.values())), times)
    return variants


def terms_for_line(
    problem: Problem, asked: LineSettings, line: LineLike, command: str, as_saved: bool = False
) -> tuple[LineTerms, GivenLine]:
    """Read a given line and the terms for it, with a warning for each of its own that is not met.

    Unless the settings have a cycle time, it is the problem's or else the line's. If the line is
    taken `as_saved`, its own comes first, and so do its shape and its parallel workers.
    """
    require_conditions(problem, command)
    given = read_line(problem, line)
    if _settings_in_force(problem, asked).two_sided:
        given = with_sided_labels(given)
    terms, given = _fitted(problem, read_terms(problem, asked, command, given.names), given)
    terms = terms.noting(*given.notes)
    most = max(given.workers.values(), default=1)
    if as_saved:
        shape = terms.settings.shape or (given.shape if given.shape == "u" else None)
        parallel = terms.settings.parallel or (most if most > 1 else None)
        terms = terms.with_settings(shape=shape, parallel=parallel)
    warnings = _not_in_force(problem, given, terms)
    terms = terms.noting(*[warning_on(problem, text) for text in warnings])
    # For named staff, `balance` minimises the cycle time in place of taking one that it finds.
    takes_cycle = terms.staff is None if command == "balance" else terms.stations is None
    if terms.cycle is None and takes_cycle:
        terms = _with_cycle(problem, terms, given, as_saved)
    return terms.replace(keeps_order=given.order == "stated"), given


def _fitted(problem: Problem, terms: LineTerms, given: GivenLine) -> tuple[LineTerms, GivenLine]:
    """Keep those sides, workers and last empty stations of a line that these terms speak of."""
    if terms.unattended is not None:
        given = given.replace(length=given.length + given.trailing)
    given = given.replace(trailing=0, side=EMPTY if terms.sides is None else given.side)
    if terms.sides is not None:
        given = given.replace(workers=EMPTY)
    if not (terms.settings.staff and given.staff):
        return terms, given.replace(staff=EMPTY)
    table = read_staff(terms.settings.staff)
    given = with_known_names(given, known := {row.name for row in table.rows})
    stated = list(dict.fromkeys([name for names in given.staff.values() for name in names]))
    # Numbers under a heading like `Operator` count the places, and name nobody.
    if known.isdisjoint(stated) and all(name.isdecimal() for name in stated):
        text = f"the line's workers {join_names(stated)} are not in {table.source}"
        warning = warning_on(problem, f"{text}, so its places are staffed anew")
        return terms.noting(warning), given.replace(staff=EMPTY)
    return terms, given


def _not_in_force(problem: Problem, given: GivenLine, terms: LineTerms) -> Iterator[str]:
    """Say what the line was made under that does not hold now."""
    if given.shape == "u" and terms.shape != "u":
        yield f"the line was saved as a U, but is taken as straight; give {option('shape', 'u')}"
    if terms.parallel == 1 and (most := max(given.workers.values(), default=1)) > 1:
        yield f"the line's parallel workers are not allowed; give {option('parallel', most)}"
    now = [*as_statements(terms.settings), *reading_settings(problem)]
    if given.source == problem.source:
        # A saved line that is read as the problem has no use for the way its own source was read.
        now += [each for each in given.settings if each.name in READING_SETTINGS]
    if unmet := not_in_force(given.settings, now):
        listed = "; ".join(f"{each.name} {each.value}" for each in unmet)
        is_forgotten = not {each.name for each in unmet} <= {each.name for each in now}
        remedy = f". To take them from the line, give {option('settings', given.source or None)}"
        said = f"the line was made under settings that are not in force now: {listed}"
        yield said + remedy * is_forgotten


def _with_cycle(problem: Problem, terms: LineTerms, given: GivenLine, as_saved: bool) -> LineTerms:
    if not given.cycle or given.cycle == problem.cycle:
        return terms.with_settings(cycle=problem.cycle or None)
    saved = spell_rounded(given.cycle)
    cycle, note = given.cycle, f"the cycle time of {saved} is the saved line's own"
    if problem.cycle:
        stated = f"{spell_rounded(problem.cycle)}. See {option('cycle')}"
        note += f", but the problem's is {stated}"
        if not as_saved:
            cycle = problem.cycle
            note = f"the line was saved at a cycle time of {saved}, but the problem's is taken: "
            note += stated
    return terms.with_settings(cycle=cycle).noting(note)
