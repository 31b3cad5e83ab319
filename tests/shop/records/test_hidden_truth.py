"""`learn` and `ask` against a true problem that they never see."""

import os
from itertools import combinations, permutations
from random import Random

import pytest

import cpplan
from tests.shop.lines.detailed_cases import as_text, random_case

EXAMPLES = int(os.environ.get("CPPLAN_EXAMPLES", "100"))


class Truth:
    """Each task waits for all tasks of one of its groups. Plain arcs have one group a task."""

    def __init__(self, chance, size, alternatives=False):
        self.chance, self.tasks = chance, list("abcdefgh"[:size])
        order = chance.sample(self.tasks, size)
        self.groups = {}
        for at, task in enumerate(order):
            self.groups[task] = [[other for other in order[:at] if chance.random() < 0.35]]
            if alternatives and self.groups[task][0] and chance.random() < 0.7:
                self.groups[task].append(chance.sample([t for t in order if t != task], 1))
        self.sequences = [each for each in permutations(self.tasks) if self.allows(each)]
        self.declared = [
            f"task {task} time={chance.randint(1, 9)} side={chance.choice('LRB')}"
            for task in self.tasks
        ]
        self.conditions = [
            " or ".join(f"({' and '.join(group)})" for group in own) + f" -> {task}"
            for task, own in self.groups.items()
            if own[0]
        ]

    def allows(self, sequence):
        return all(
            any({*group} <= {*sequence[:at]} for group in self.groups[task])
            for at, task in enumerate(sequence)
        )

    def needs(self, first, then):
        return all(each.index(first) < each.index(then) for each in self.sequences)

    def problem(self, share):
        """State this share of the true conditions."""
        stated = [each for each in self.conditions if self.chance.random() < share]
        return cpplan.parse("\n".join([*self.declared, *stated]))

    def records(self):
        return self.chance.choices(self.sequences, k=self.chance.randint(1, 3))

    def answers(self):
        pairs = self.chance.sample(list(permutations(self.tasks, 2)), self.chance.randint(0, 8))
        return {pair: self.needs(*pair) for pair in pairs}


@pytest.mark.parametrize("alternatives", [False, True])
def test_every_learned_sequence_is_truly_feasible(alternatives):
    loosened = 0
    for seed in range(EXAMPLES):
        truth = Truth(Random(seed), 6, alternatives)
        records = truth.records()
        learned = cpplan.learn(
            truth.problem(0.3), records, answers=truth.answers(), alternatives=alternatives
        )
        allowed = set(map(tuple, cpplan.sequences(learned.problem)))
        assert learned.safe and set(records) <= allowed <= set(truth.sequences), seed
        loosened += len(allowed) > len(set(records))
    assert loosened > EXAMPLES // 5


def test_plain_learning_is_not_safe_under_alternatives():
    """This is why the flag exists, and it shows that the test above can fail."""
    tasks, records = cpplan.parse("tasks a, b, c"), [list("acb"), list("bca")]
    first = {each[0] for each in cpplan.sequences(cpplan.learn(tasks, records).problem)}
    careful = cpplan.learn(tasks, records, alternatives=True)
    assert "c" in first and [each.text for each in careful.problem.conditions] == ["a or b -> c"]


def test_learned_arcs_are_the_reduction_of_the_common_order():
    for seed in range(EXAMPLES):
        truth = Truth(Random(seed), 6)
        records = truth.records()
        common = set.intersection(*[set(combinations(record, 2)) for record in records])
        implied = {(a, c) for a, b in common for other, c in common if other == b}
        learned = cpplan.learn(truth.problem(0), records)
        assert set(learned.arcs) == set(learned.assumed) == common - implied
        assert learned.unordered == 15 - len(common)


def test_records_that_lack_tasks_are_safe_whenever_they_say_so():
    verdicts = set()
    for seed in range(EXAMPLES):
        truth = Truth(chance := Random(seed), 6)
        records = chance.choices(truth.sequences, k=3)
        records = [[t for t in own if t == own[0] or chance.random() < 0.8] for own in records]
        learned = cpplan.learn(truth.problem(0.2), records, answers=truth.answers())
        allowed = set(map(tuple, cpplan.sequences(learned.problem)))
        assert allowed and (allowed <= set(truth.sequences) if learned.safe else learned.warnings)
        verdicts.add(learned.safe)
    assert verdicts == {True, False}


KINDS = [{}, {}, {"zones": "side=L,R"}, {"shape": "u"}, {"parallel": 2}, {"two_sided": "side"}]


@pytest.mark.parametrize("kind", range(len(KINDS)))
def test_truthful_answers_lead_through_safe_lines_to_the_true_optimum(kind):
    asked_in_all = 0
    for seed in range(EXAMPLES // 12):
        truth = Truth(chance := Random(100 * seed + kind), 6)
        goal = chance.choice([{"cycle": chance.randint(9, 14)}, {"stations": chance.randint(2, 4)}])
        options, true = {**goal, **KINDS[kind]}, truth.problem(1)
        best = cpplan.balance(true, **options).value
        problem, records, answers = truth.problem(0.2), truth.records()[:1], {}
        while True:
            asked = cpplan.ask(problem, records, answers=answers, limit=3, **options)
            if asked.stations:
                held = {**options, "cycle": asked.line.cycle}
                assert cpplan.verify(true, line=asked.line, **held).valid
            assert best is None or asked.bound <= best
            pairs = [(each.before, each.after) for each in asked.questions]
            needed = [f"{a} -> {b}" for (a, b), is_needed in answers.items() if is_needed]
            firm = problem.replace(conditions=[*problem.conditions, *needed])
            forced = cpplan.Plan(dict(zip(firm.names, firm.tasks)), cpplan.check(firm).forced)
            assert len(set(pairs)) == len(pairs) <= 3 and not set(pairs) & set(answers)
            assert not any(forced.precedes(*pair) for pair in pairs)
            assert all(each.gain is None or each.gain > 0 for each in asked.questions)
            if not pairs:
                break
            answers |= {pair: truth.needs(*pair) for pair in pairs}
        assert asked.value == asked.bound == best, (seed, options)
        asked_in_all += len(answers)
    assert asked_in_all


def test_the_line_and_the_bound_hold_under_alternatives():
    for seed in range(EXAMPLES // 3):
        truth = Truth(Random(seed), 6, alternatives=True)
        given = {"answers": truth.answers(), "alternatives": True, "stations": 3}
        asked = cpplan.ask(truth.problem(0.3), truth.records(), **given)
        assert truth.allows(asked.line.sequence) and not asked.questions
        assert asked.bound <= cpplan.balance(truth.problem(1), stations=3).value <= asked.value


def test_a_line_is_reached_once_all_its_questions_are_answered_yes():
    tasks = cpplan.read("example:kettle")
    asked = cpplan.ask(tasks, "example:kettle", stations=5, limit=50)
    first = asked.questions[0]
    free = {(each.before, each.after): False for each in asked.questions[: first.needs]}
    assert first.value == asked.value - first.gain < asked.value
    assert cpplan.ask(tasks, "example:kettle", stations=5, answers=free).value <= first.value


@pytest.mark.parametrize("feature", ["unattended", "tools", "staff"])
def test_the_safe_line_of_a_detailed_plant_is_truly_feasible(feature, tmp_path):
    lines = 0
    for seed in range(EXAMPLES // 16):
        case = random_case(Random(seed), [feature])
        case.conditions = [each for each in case.conditions if each[0] == "->"]
        true = cpplan.parse(as_text(case, tmp_path))
        if (best := cpplan.balance(true, cycle=7, threads=1)).stations:
            asked = cpplan.ask(true.replace(conditions=()), [best], cycle=7, threads=1)
            assert asked.bound <= best.value
            if asked.stations:
                assert cpplan.verify(true, line=asked.line, cycle=7).valid
                lines += 1
    assert lines
