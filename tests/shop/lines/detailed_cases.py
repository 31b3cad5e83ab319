"""Random small lines with the features of a detailed line, and their comparison with the oracle."""

from fractions import Fraction
from itertools import product

import cpplan
from tests.shop.lines.detailed_oracle import Case, Oracle, Worker

FEATURES = ("sides", "unattended", "setups", "tools", "staff")
#: The oracle looks at no longer line than this, unless cpplan has found one.
LONGEST = 5


def random_case(rng, features, size=4):
    """Make a case with these features, and with conditions, rules and options by chance."""
    names = list("abcdef"[:size])

    def some(values, share=0.5):
        return {name: rng.choice(values) for name in names if rng.random() < share}

    def atom():
        pair = rng.sample(names, 2)
        return ("->", *(sorted(pair) if rng.random() < 0.85 else pair))

    case = Case({name: rng.choice([0, 1, 2, 2, 3, 3, 4, 5]) for name in names} | {"a": 2})
    for _ in range(rng.randint(0, size)):
        first = atom()
        unordered = "and", ("not", first), ("not", ("->", first[2], first[1]))
        rare = [
            ("not", first),
            ("or", ("not", first), atom()),
            unordered if rng.random() < 0.5 else first,
        ]
        case.conditions.append(rng.choice([first] * 9 + [("or", first, atom())] * 3 + rare))
    if "sides" in features:
        case.sides = some("LR", 0.6)
    if "unattended" in features:
        case.unattended = some([1, 2, 3, 5, 8], 0.4)
    if "setups" in features:
        pairs = [pair for pair in product(names, names) if rng.random() < 0.5] or [("a", "b")]
        case.setups = {(a, b): (rng.randint(0, 3) * (a != b), rng.randint(0, 2)) for a, b in pairs}
    if "tools" in features:
        case.tools, case.tool_change = some("xyz", 0.7) | {"b": "x"}, rng.randint(1, 2)
    if "staff" in features:
        case.skills = some(["weld"], 0.15)
        case.staff = [
            Worker(
                f"W{at}",
                Fraction(rng.choice(["1", "1", "1", "1/2", "5/4"])),
                ("weld",) * (rng.random() < 0.5),
                rng.choice([()] * 8 + [(1,), (2, 3), (1, 3)]),
                some([None, 0, 1, 2, 3, 6], rng.choice([0, 0.5])),
                rng.random() < 0.9,
            )
            for at in range(1, rng.randint(2, 4) + 1)
        ]
    if rng.random() < 0.5:
        case.together = [rng.sample(names, 2)] * (rng.random() < 0.3)
        case.apart = [rng.sample(names, 2)] * (rng.random() < 0.3)
        case.pins = some([(1, 1), (2, 2), (2, 3), (3, 3)], rng.choice([0, 0.3]))
        case.zones = some("pq", rng.choice([0, 0.6]))
        case.space, case.most_space = some([1, 2], rng.choice([0, 0, 0.8])), 3
    if rng.random() < 0.2:
        other = {name: rng.choice([0, time, time + 1]) for name, time in case.times.items()}
        case.variants = [(1, dict(case.times)), (rng.choice([1, 3]), other)]
        case.peak = rng.choice([None, 6, 8])
    if not case.is_timed:
        case.parallel, case.is_u = rng.choice([1, 1, 1, 2]), rng.random() < 0.25
    return case


def _spelled(formula):
    if formula[0] == "->":
        return f"({formula[1]} -> {formula[2]})"
    parts = list(map(_spelled, formula[1:]))
    return f"(not {parts[0]})" if formula[0] == "not" else f"({f' {formula[0]} '.join(parts)})"


def as_text(case, folder):
    """Spell the case in the language, with its staff as a table in this folder."""
    columns = {"tool": case.tools, "skill": case.skills, "zone": case.zones, "space": case.space}
    settings = [f"setup tool={case.tool_change}"] * bool(case.tools)
    settings += ["skill skill"] * bool(case.skills) + ["zone zone"] * bool(case.zones)
    settings += [f"limit space={case.most_space}"] * bool(case.space)
    settings += [f"peak {case.peak}"] * bool(case.peak) + ["shape u"] * case.is_u
    settings += [f"parallel {case.parallel}"] * (case.parallel > 1)
    if case.sides is not None:
        columns["side"] = dict.fromkeys(case.times, "E") | case.sides
        settings.append("two-sided side")
    if case.unattended is not None:
        columns["machine"] = dict.fromkeys(case.times, 0) | case.unattended
        settings.append("unattended machine")
    for at, (share, times) in enumerate(case.variants):
        columns[f"v{at}"] = times
        settings.append(f"variant v{at}={share}")
    if case.staff is not None:
        rows = ["name;present;pace;skills;stations"]
        for each in case.staff:
            columns[each.name] = {task: "-" if t is None else t for task, t in each.own.items()}
            lists = [",".join(map(str, own)) for own in (each.skills, each.stations)]
            rows.append(";".join([each.name, str(each.present), str(float(each.pace)), *lists]))
        (folder / "staff.csv").write_text("\n".join(rows) + "\n")
        settings.append(f'staff "{(folder / "staff.csv").as_posix()}"')
    lines = [
        f"task {name} time={time}"
        + "".join(f" {key}={own[name]}" for key, own in columns.items() if name in own)
        for name, time in case.times.items()
    ]
    lines += map(_spelled, case.conditions)
    lines += [f"setup {a} {b} {time} back={back}" for (a, b), (time, back) in case.setups.items()]
    lines += [f"together({', '.join(group)})" for group in case.together]
    lines += [f"apart({', '.join(group)})" for group in case.apart]
    lines += [f"station({name}, {first}, {last})" for name, (first, last) in case.pins.items()]
    return "\n".join([*lines, *[f"setting {each}" for each in settings]]) + "\n"


def is_accepted(case, line):
    """Have the oracle judge the line as cpplan states it, with its starts and its names."""
    letters = {"left": "L", "right": "R", None: "-"}
    return Oracle(case, line.cycle).accepts(
        len(line.stations),
        line.sequence,
        {each.task: each.station for each in line.placements},
        {each.task: letters[each.side] for each in line.placements},
        {(p.station, letters[p.side]): p.staff or (None,) * p.workers for p in line.workplaces},
        {each.task: each.start for each in line.placements},
    )


def _all_lines(case, cycle, longest):
    oracle = Oracle(case, cycle)
    return (found for length in range(1, longest + 1) for found in oracle.lines(length))


def _has_line(case, problem, line):
    assert line.status in ("optimal", "infeasible"), line.status
    assert line.status == "infeasible" or is_accepted(case, line), "the oracle refuses the line"
    if line.status == "optimal":
        again = cpplan.verify(problem, line=line, cycle=line.cycle or None)
        assert again.valid, f"`verify` refuses the line of `balance`: {again.violated}"
    return line.status == "optimal"


def compare_fewest_stations(case, problem, rng):
    """Each of these functions tells whether there was a line."""
    cycle = rng.randint(4, 9)
    line = cpplan.balance(problem, cycle=cycle, threads=1)
    if not _has_line(case, problem, line):
        assert not any(_all_lines(case, cycle, LONGEST)), f"there is a line at {cycle}"
        return False
    best = min((found.size, found.workers) for found in _all_lines(case, cycle, line.value))
    assert line.value == best[0], f"at a cycle time of {cycle}"
    assert case.parallel > 1 or sum(line.workers) == best[1], f"workers at a cycle time of {cycle}"
    return True


def compare_fewest_workers(case, problem, rng):
    cycle = rng.randint(4, 9)
    line = cpplan.balance(problem, cycle=cycle, minimise="workers", threads=1)
    if not _has_line(case, problem, line):
        assert not any(_all_lines(case, cycle, LONGEST)), f"there is a line at {cycle}"
        return False
    lines = _all_lines(case, cycle, max(len(line.stations), LONGEST - 1))
    best = min((found.workers, found.size) for found in lines)
    assert line.value == sum(line.workers) == best[0], f"at a cycle time of {cycle}"
    assert case.parallel > 1 or len(line.stations) == best[1], f"stations at {cycle}"
    return True


def compare_least_cycle(case, problem, rng):
    most = rng.choice([1, 2, 3] + [None] * 2 * (case.staff is not None))
    try:
        line = cpplan.balance(problem, stations=most, threads=1)
    except cpplan.InputError as error:
        # A task that must still run as another starts may allow a short cycle but no longer one.
        assert case.unattended and "not" in str(case.conditions), error
        return False
    is_found = _has_line(case, problem, line)
    tried = [line.cycle - Fraction(1, 997), line.cycle - 1] if is_found else [3, 6, 1000]
    for cycle in [cycle for cycle in tried if cycle > 0]:
        lines = _all_lines(case, cycle, most or LONGEST)
        assert not any(found.size <= (most or 99) for found in lines), f"{most} stations at {cycle}"
    assert not is_found or (line.value == line.cycle and len(line.stations) <= (most or 99))
    return is_found


def _random_line(case, rng):
    numbers = sorted(rng.randint(1, 3) for _ in case.times)
    names = sorted(case.times, key=lambda name: ord(name) + 2 * rng.random())
    length = max(numbers) + (case.unattended is not None and rng.random() < 0.4)
    station = dict(zip(names, numbers))
    return station, [[n for n in names if station[n] == at] for at in range(1, length + 1)]


def compare_fewest_moves(case, problem, rng):
    cycle, (old, listed) = rng.randint(4, 9), _random_line(case, rng)
    line = cpplan.balance(problem, cycle=cycle, from_line=listed, threads=1)
    if not _has_line(case, problem, line):
        assert not any(_all_lines(case, cycle, LONGEST)), f"there is a line at {cycle}"
        return False
    lines = list(
        _all_lines(
            case,
            cycle,
            max(len(listed), len(line.stations), sum(line.workers) * (case.parallel > 1)),
        )
    )
    most = max(len(listed), min(found.size for found in lines))
    moves = [
        sum(f.station[name] != at for name, at in old.items()) for f in lines if f.size <= most
    ]
    assert line.value == min(moves) and len(line.stations) <= most, f"from {listed} at {cycle}"
    return True


def compare_verdict(case, problem, rng):
    cycle, (station, listed) = rng.randint(5, 12), _random_line(case, rng)
    verdict = cpplan.verify(problem, line=listed, cycle=cycle)
    is_valid = any(Oracle(case, cycle).lines(len(listed), station))
    assert verdict.valid == is_valid, f"{listed} at {cycle}: {verdict.violated}"
    assert not is_valid or is_accepted(case, verdict.line), f"{listed} at {cycle}"
    return is_valid


COMPARISONS = (
    compare_fewest_stations,
    compare_fewest_workers,
    compare_least_cycle,
    compare_fewest_moves,
    compare_verdict,
)
