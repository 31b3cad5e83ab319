"""An engine of one's own: PySAT's MaxSAT solver RC2, on cpplan's WCNF.

cpplan compare --random 100 --objective arcs --model models/rc2.py --engine auto --engine rc2
"""

from threading import TIMEOUT_MAX, Timer
from time import monotonic

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import cpplan


@cpplan.engine
def rc2(problem: cpplan.Problem, objective: cpplan.Goal, seconds: float) -> cpplan.Answer:
    end = monotonic() + seconds
    clauses = cpplan.encode(problem, objective)  # it refuses an objective that has no WCNF
    with RC2(WCNF(from_string=clauses.wcnf())) as solver:
        alarm = Timer(min(seconds, TIMEOUT_MAX), solver.interrupt)
        alarm.start()
        try:
            # Plans come best first, so the first that meets the requirements is optimal.
            while (
                monotonic() < end and (model := solver.compute(expect_interrupt=True)) is not None
            ):
                if objective.allows(arcs := clauses.arcs_of(model)):
                    return cpplan.Answer("optimal", arcs)
                solver.add_clause([-v if arc in arcs else v for arc, v in clauses.arcs.items()])
            return cpplan.Answer("infeasible" if monotonic() < end else "unknown")
        finally:
            alarm.cancel()
