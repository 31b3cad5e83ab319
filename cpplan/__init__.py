"""Assembly planning from precedence conditions.

The names in `__all__` are the public interface. All modules below this one are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from cpplan.api import check as check

#: Each public name's module. They load on first use, so that a command starts quickly.
_HOMES = {
    "core.errors": ("InputError", "LimitError", "EngineError"),
    "core.problem": ("Problem", "Task", "Condition", "Part", "Blocking"),
    "core.plan": ("Plan",),
    "core.measures": ("Measure",),
    "core.results": ("Solution", "Choice", "Conflict", "Verdict", "Diagnosis", "Count"),
    "core.stream": ("Stream",),
    "formats.reading": ("read", "parse"),
    "api": ("solve", "verify", "check", "plans", "sequences", "count"),
    "core.model": ("Model",),
    "planning.front": ("front", "Front"),
    "planning.compare": ("compare", "Comparison"),
    "decision.method": ("Method",),
    "decision.results": ("Decisions",),
    "product.process": ("Process",),
    "shop.results": ("Line", "Schedule", "Simulation"),
    "planning.own_measures": ("measure", "expression"),
    "decision.stages": ("decisions",),
    "synthetic.generate": ("generate",),
    "product.andor": ("andor",),
    "product.derive": ("derive",),
    "product.from_matrices": ("from_matrices",),
    "shop.balance": ("balance",),
    "shop.schedule": ("schedule",),
    "shop.simulate": ("simulate",),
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
