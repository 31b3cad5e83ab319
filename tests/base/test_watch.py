"""Watching and stopping a search from another thread."""

import threading

import pytest

import cpplan
from tests.shop.lines.test_balance import hard_line

BIKE, CELL, PUMP = (cpplan.read(f"example:{n}") for n in ("cargo-bike", "robot-cell", "oil-pump"))
SEARCHES = {
    "balance": lambda: cpplan.balance(BIKE, stations=6),
    "rebalance": lambda: cpplan.balance(
        BIKE, cycle=70, from_line=[BIKE.names[:7], BIKE.names[7:]], stations=8
    ),
    "sequence": lambda: cpplan.sequence(BIKE, change="side"),
    "schedule": lambda: cpplan.schedule(CELL, workers=2),
    "solve": lambda: cpplan.solve(CELL, objective="makespan"),
    "solve a product": lambda: cpplan.solve(PUMP),
}


@pytest.mark.parametrize("name", SEARCHES)
def test_each_answer_is_better_than_the_last_and_the_last_is_the_best(name):
    answers = []
    with cpplan.Watch(answers.append) as watch:
        result = SEARCHES[name]()
    values = [answer.value for answer in answers]
    assert values == sorted(set(values), reverse=True) and values[-1] == result.value
    assert {type(answer) for answer in answers} == {type(result)} and watch.best is answers[-1]
    assert result == SEARCHES[name]() or name.startswith("solve")


def test_another_thread_sees_the_progress_and_cancels():
    has_line, results = threading.Event(), []
    watch = cpplan.Watch(lambda _: has_line.set())

    def search():
        with watch:
            results.append(cpplan.balance(hard_line(), stations=130, time_limit=60))

    thread = threading.Thread(target=search)
    thread.start()
    assert has_line.wait(30)
    while not watch.progress and thread.is_alive():
        thread.join(0.01)
    seen = watch.best
    watch.cancel()
    thread.join()
    assert "cycle time within" in watch.progress and watch.cancelled
    assert (results[0].status, results[0].stopped) == ("feasible", "interrupt")
    assert results[0].value <= seen.value


def test_a_search_outside_the_block_is_not_cancelled():
    with cpplan.Watch() as watch:
        watch.cancel()
    assert (cpplan.balance(BIKE, cycle=65).status, watch.best) == ("optimal", None)
