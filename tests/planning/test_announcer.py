import pytest

import cpplan

TANGLE = cpplan.generate("tangle", size=14, seed=3)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"objective": "pairs"},
        {"objective": "makespan", "engine": "graph"},
        {"objective": "width", "engine": "cpsat"},
        {"objective": "arcs", "require": "makespan <= 1.05*best"},
    ],
    ids=str,
)
def test_solve_announces_each_better_plan(options):
    answers = []
    with cpplan.Watch(on_answer=answers.append) as watch:
        result = cpplan.solve(TANGLE, **options)
    values = [answer.value for answer in answers]
    assert values == sorted(set(values), reverse=options.get("objective") != "width")
    assert values[-1] == watch.best.value == result.value
    assert {answer.status for answer in answers} == {"feasible"}
    assert all(cpplan.verify(TANGLE, plan=answer.plan).valid for answer in answers)


def test_a_search_can_be_cancelled_at_its_first_plan():
    with cpplan.Watch(on_answer=lambda _: watch.cancel()) as watch:
        result = cpplan.solve(TANGLE, objective="pairs")
    assert (result.status, result.stopped) == ("feasible", "interrupt")
    assert result.value <= watch.best.value


def test_with_no_listener_the_best_plan_is_made_on_demand_and_only_for_solve():
    with cpplan.Watch() as watch:
        cpplan.front(TANGLE, "arcs", "makespan")
        assert watch.best is None
        result = cpplan.solve(TANGLE, objective="pairs")
    assert watch.best.value == result.value
