"""Assembly planning from precedence conditions.

The names in `__all__` are the public interface. All modules below this one are private.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

#: Each public name's module. They load on first use, so that a command starts quickly.
#: `__init__.pyi` lists the same names for type checkers.
_HOMES = {
    "api": ("solve", "verify", "check", "plans", "sequences", "count"),
    "core.errors": ("InputError", "LimitError", "EngineError"),
    "core.measures": ("Measure",),
    "core.model": ("Model",),
    "core.plan": ("Plan",),
    "core.problem": ("Problem", "Task", "Condition", "Part", "Blocking"),
    "core.results": ("Solution", "Choice", "Conflict", "Verdict", "Diagnosis", "Count"),
    "core.stream": ("Stream",),
    "decision.method": ("Method",),
    "decision.results": ("Decisions",),
    "decision.stages": ("decisions",),
    "exchange.convert": ("convert",),
    "formats.reading": ("read", "parse"),
    "lab.experiment": ("experiment",),
    "lab.summary": ("Experiment",),
    "planning.compare": ("compare", "Comparison"),
    "planning.front": ("front", "Front"),
    "planning.own_measures": ("measure", "expression"),
    "product.andor": ("andor", "AndOr"),
    "product.derive": ("derive",),
    "product.from_matrices": ("from_matrices",),
    "product.process": ("Process",),
    "product.results": ("ProductSolution",),
    "shop.balance": ("balance",),
    "shop.results": ("Line", "Schedule", "Simulation"),
    "shop.schedule": ("schedule",),
    "shop.simulate": ("simulate",),
    "synthetic.generate": ("generate",),
    "views.pictures.draw": ("draw",),
    "views.report.report": ("report",),
}

__all__ = [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            value = globals()[name] = getattr(import_module(f"cpplan.{home}"), name)
            return value
    raise AttributeError(f"module 'cpplan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
