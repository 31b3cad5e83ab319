"""The one loader behind every table that names code by text.

Start-up is most of a small run, so a command imports only the formats, engines and views it uses.
"""

from importlib import import_module
from typing import Any


def load(target: str) -> Any:
    """Import `"package.module"` and return it, or with `"package.module:name"` that attribute."""
    module, _, name = target.partition(":")
    return getattr(import_module(module), name) if name else import_module(module)


class Lazy:
    """A function that is loaded when it is first called. It pickles as its `target`.

    Put it in a table, or under a name, that is annotated with the function's type. Elsewhere, use
    an import inside the function, which a type checker can compare with the real thing.
    """

    def __init__(self, target: str) -> None:
        self.target = target

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return load(self.target)(*arguments, **options)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lazy) and other.target == self.target

    def __hash__(self) -> int:
        return hash(self.target)

    def __repr__(self) -> str:
        return f"Lazy({self.target!r})"
