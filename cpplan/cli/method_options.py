"""The flags that say how a plan is searched for: engine, requirements, method and ties."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from cpplan.engines.registry import ENGINES

if TYPE_CHECKING:
    from cpplan.domain.method import Method


def add_method(parser: argparse.ArgumentParser, solvers: bool = True) -> None:
    """Use `method_from` to get the method. `solvers` says that it applies to sat and cpsat too."""
    group = parser.add_argument_group("decision-graph method")
    group.add_argument(
        "--level",
        type=int,
        choices=(1, 2),
        help="literals in a subproblem's clauses (default: 2)"
        + "; with sat or cpsat, solve subproblem by subproblem" * solvers,
    )
    group.add_argument(
        "--scheme",
        metavar="NAME",
        help="how a long clause is split: written (the default) or common",
    )
    group.add_argument(
        "--without",
        action="append",
        metavar="TECHNIQUE",
        help="switch off one, or a comma list, such as sparsity-cutting,separability",
    )


def method_from(args: argparse.Namespace) -> Method | None:
    """None if no such flag was given."""
    if args.level is None and args.scheme is None and args.without is None:
        return None
    from cpplan.domain.method import Method

    without = [name.strip() for names in args.without or () for name in names.split(",")]
    return Method(args.level or 2, "written" if args.scheme is None else args.scheme, without)


class _EngineNames(tuple[str, ...]):
    """Lists the built-in engines, but lets any name pass: a model may define more."""

    def __contains__(self, name: object) -> bool:
        return True


def add_engine(parser: argparse.ArgumentParser, more: str, **settings: Any) -> None:
    """Add `--engine`. `more` ends its help."""
    text = f"{', '.join(ENGINES)}, or one that --model defines; {more}"
    parser.add_argument(
        "--engine", choices=_EngineNames(ENGINES), metavar="E", help=text, **settings
    )


def add_require(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--require",
        action="append",
        default=[],
        metavar="R",
        help='allow only plans with "makespan <= 112", or "width >= 0.9*best"; repeat for more',
    )


def add_ties(parser: argparse.ArgumentParser, default: str) -> None:
    """Add `--ties`, which is None unless it is given. `default` is for the help."""
    parser.add_argument(
        "--ties",
        choices=("any", "best"),
        help="among equally good plans, take any, or look for the one with the fewest pairs and "
        f"then the shortest makespan; default: {default}",
    )
