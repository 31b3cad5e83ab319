from hypothesis import given
from hypothesis import strategies as st

from cpplan.base.search.minimal_subset import shrink


@given(st.lists(st.frozensets(st.integers(0, 19), min_size=1), min_size=1, max_size=4))
def test_a_wrong_core_is_not_believed(faults):
    def with_a_wrong_core(items):
        return items[:1] if any(fault <= set(items) for fault in faults) else None

    found, minimal = shrink(range(20), with_a_wrong_core)
    assert minimal
    assert set(found) in faults
    assert not any(fault < set(found) for fault in faults)
