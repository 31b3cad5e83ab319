"""Running one line search on its own."""

from fractions import Fraction

from cpplan import LineSettings
from cpplan.base.budget import Budget
from cpplan.base.search.turns import ENDLESS
from cpplan.domain.rules import rules_of
from cpplan.formats.line_terms.terms import read_terms
from cpplan.shop.lines import dispatch
from cpplan.shop.lines.conditions import LineConditions
from cpplan.shop.lines.cpsat import search as cpsat
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.instance import Instance
from cpplan.shop.units import in_whole_units


def job_of(problem, goal, target, old=None, **options):
    """A job whose incumbent has no line yet."""
    terms = read_terms(problem, LineSettings(**options), "balance")
    times, unit = in_whole_units(list(terms.times.values()))
    was_at = {problem.names.index(task): at for task, at in (old or {}).items()}
    shape = terms.parallel, terms.shape == "u", was_at, bool(terms.settings.renumber)
    instance = Instance(problem.names, times, terms.rules, *shape)
    incumbent = LineIncumbent(instance, goal, target._replace(cycle=Fraction(target.cycle) / unit))
    conditions = LineConditions(rules_of(problem, True), times, Budget())
    return dispatch.job_for(conditions, incumbent, Budget()).replace(uses_libraries=False)


def run_alone(name, job, work=ENDLESS, until=None):
    """Run the search of this name until it proves, ends, has spent `work` or reaches `until`."""
    incumbent = job.incumbent
    turn = None if name == "CP-SAT" else dispatch._turn_of(dispatch.SEARCHES[name], job)
    for _ in () if incumbent.closed else turn.rounds if turn else cpsat.rounds(job):
        if incumbent.closed or ENDLESS - job.meter.work > work or incumbent.value == until:
            break
    return incumbent
