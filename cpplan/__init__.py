"""Assembly planning from precedence conditions.

The names in `__all__` are the public interface. All modules below this one are private.
"""

from typing import Any

from cpplan.base.lazy import load as _load

__version__ = "0.1.0"

#: Each public name's module. They load on first use, so that a command starts quickly.
#: `__init__.pyi` lists the same names for type checkers.
_HOMES = {
    "api.balance": ("balance",),
    "api.draw": ("draw",),
    "api.examples": ("examples",),
    "api.plant.explain": ("explain",),
    "api.plant.records": ("ask", "learn"),
    "api.plant.sweep": ("sweep",),
    "api.product.from_cad": ("from_cad",),
    "api.product.schedule": ("schedule",),
    "api.product.simulate": ("simulate",),
    "api.product.steps": ("steps",),
    "api.questions": ("check", "count", "plans", "sequences"),
    "api.report": ("report",),
    "api.sequence": ("sequence",),
    "api.solve": ("solve",),
    "api.verify": ("verify",),
    "base.errors": ("EngineError", "InputError", "LimitError"),
    "base.search.watch": ("Watch",),
    "base.stream": ("Stream",),
    "counting.result": ("Count",),
    "domain.entities": ("Blocking", "Condition", "Part", "Task", "Direction"),
    "domain.line.placement": ("Placement", "Workplace"),
    "domain.line.settings": ("LineSettings",),
    "domain.method": ("Method",),
    "domain.plan": ("Plan",),
    "domain.problem": ("Problem",),
    "domain.process": ("Process",),
    "domain.settings": ("Setting",),
    "domain.statements": ("LineRule", "Changeover", "Setup"),
    "formats.answers.save": ("save",),
    "formats.convert": ("convert",),
    "formats.inspect": ("inspect",),
    "formats.registry": ("parse", "read"),
    "formats.standard.dimacs": ("Clauses", "encode"),
    "generators.generate": ("generate",),
    "lab.compare": ("compare",),
    "lab.experiment": ("experiment",),
    "measures.expression": ("Model",),
    "measures.measure": ("Measure",),
    "measures.user_defined": ("expression", "measure"),
    "measures.user_engine": ("Answer", "Engine", "engine"),
    "planning.decisions": ("decisions",),
    "planning.front": ("front",),
    "planning.goal": ("Goal",),
    "product.andor": ("andor",),
    "product.as_tasks": ("parts_as_tasks",),
    "product.derive": ("derive",),
    "product.from_matrices": ("from_matrices",),
    "results.andor": ("AndOr",),
    "results.cad": ("CadProduct", "Guess"),
    "results.decisions": ("Decisions",),
    "results.files": ("Conversion", "Example", "Picture", "Report"),
    "results.front": ("Front",),
    "results.inspection": ("Inspection",),
    "results.instructions": ("AssemblyStep", "Instructions", "Material"),
    "results.lab": ("Comparison", "Experiment"),
    "results.line": ("Line", "LineVerdict"),
    "results.plan": ("Choice", "Conflict", "Diagnosis", "Solution", "Verdict"),
    "results.plant.records": ("Learned", "Question", "Questions"),
    "results.plant.what_if": ("Explanation", "Move", "Remedy", "Sweep", "SweepPoint"),
    "results.product": (
        "Derivation",
        "ImportedProduct",
        "ProductConflict",
        "ProductDiagnosis",
        "ProductSolution",
        "ProductVerdict",
    ),
    "results.proof": ("ProofVerdict",),
    "results.schedule": ("Schedule",),
    "results.sequence": ("Sequence", "SequenceVerdict"),
    "results.simulation": ("Simulation",),
    "webapp.server": ("App", "app"),
}

__all__ = [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            value = globals()[name] = _load(f"cpplan.{home}:{name}")
            return value
    raise AttributeError(f"module 'cpplan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
