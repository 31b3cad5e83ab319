"""Frozen records that are cheap to define.

Importing `dataclasses` and building its classes takes longer than solving a typical file, and
every command would pay for it. A `Record` behaves as a frozen dataclass does, and loads that module
only when a caller's `dataclasses.replace`, `fields` or `asdict` asks for its description.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar, NoReturn, Self, dataclass_transform

from cpplan.base.lazy import load


class _FromDataclass:
    """A class attribute whose value is that of a dataclass with the same fields."""

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __get__(self, _: object, record: Any) -> Any:
        return getattr(_equivalent_dataclass(record), self._name)


class _Constructor:
    """Stands for a record's `__init__` until that is first needed, which for most it never is."""

    def __init__(self, record: Any) -> None:
        self._record = record

    def __get__(self, instance: object, owner: type) -> Any:
        cls = self._record
        arguments = ", ".join(f"{f}=_cls.{f}" if hasattr(cls, f) else f for f in cls._fields)
        # Writing to `__dict__` is twice as quick, but adds much to the size of a small instance.
        if len(cls._fields) > 2:
            body = "_own = self.__dict__; " + "; ".join(f"_own['{f}'] = {f}" for f in cls._fields)
        else:
            body = "; ".join(f"_set(self, '{f}', {f})" for f in cls._fields)
        scope: dict[str, Any] = {"_cls": cls, "_set": object.__setattr__}
        exec(f"def __init__(self, {arguments}): {body}", scope)
        cls.__init__ = constructor = scope["__init__"]
        constructor.__qualname__ = f"{cls.__qualname__}.__init__"
        return constructor.__get__(instance, owner)


@dataclass_transform(frozen_default=True)
class Record:
    """Annotated fields become constructor arguments, and take part in `==`, `hash` and `repr`.

    The fields of a class with `kw_only=True` come after those of its subclasses, so that adding
    one moves no positional argument. A field that such a class declares again moves to its place.
    """

    _fields: ClassVar[tuple[str, ...]] = ()
    _keyword_fields: ClassVar[tuple[str, ...]] = ()
    __dataclass_fields__: ClassVar[dict[str, Any]] = _FromDataclass()  # type: ignore[assignment]
    __dataclass_params__: ClassVar[Any] = _FromDataclass()

    def __init_subclass__(cls, kw_only: bool = False) -> None:
        own = [name for name, kind in cls.__annotations__.items() if "ClassVar" not in str(kind)]
        if kw_only:
            cls._keyword_fields = (*[n for n in cls._keyword_fields if n not in own], *own)
        named = dict.fromkeys((*cls._fields, *own))
        positional = tuple([name for name in named if name not in cls._keyword_fields])
        cls.__match_args__ = positional  # type: ignore[attr-defined,misc]
        cls._fields = positional + cls._keyword_fields
        if "__init__" not in cls.__dict__ and cls._fields:
            cls.__init__ = _Constructor(cls)  # type: ignore[method-assign,assignment]

    def replace(self, **changes: Any) -> Self:
        """Return a copy with the fields that are named as keywords changed."""
        return type(self)(**{**fields_of(self), **changes})

    __replace__ = replace

    def _values(self) -> tuple[Any, ...]:
        return tuple([getattr(self, name) for name in self._fields])

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash((type(self).__name__, self._values()))

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={value!r}" for name, value in fields_of(self).items())
        return f"{type(self).__name__}({shown})"

    def __setattr__(self, name: str, value: object) -> None:
        raise _frozen(self, name)

    def __delattr__(self, name: str) -> None:
        raise _frozen(self, name)


def fields_of(record: Record) -> dict[str, Any]:
    """Return a record's values by field name, without copying them."""
    return dict(zip(record._fields, record._values()))


def _frozen(record: Record, name: str) -> AttributeError:
    message = f"{type(record).__name__} is frozen; use replace({name}=...)"
    error: AttributeError = load("dataclasses:FrozenInstanceError")(message)
    return error


@cache
def _equivalent_dataclass(record: Any) -> Any:
    dataclasses = load("dataclasses")
    kinds: dict[str, Any] = {}
    for ancestor in reversed(record.__mro__):
        kinds |= getattr(ancestor, "__annotations__", {})
    described = []
    for name in record._fields:
        default = getattr(record, name, dataclasses.MISSING)
        field = dataclasses.field(default=default, kw_only=name in record._keyword_fields)
        described.append((name, kinds[name], field))
    return dataclasses.make_dataclass(record.__name__, described, init=False, frozen=True)


class FrozenMapping(dict[Any, Any]):
    """A mapping for a record's field. Unlike a MappingProxyType, it can be hashed and pickled."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[Any, Any]]]:
        return FrozenMapping, (dict(self),)

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("this mapping is frozen; use replace(...) on its owner")

    __setitem__ = __delitem__ = update = setdefault = __ior__ = _refuse
    pop = popitem = clear = _refuse


EMPTY: Mapping[Any, Any] = FrozenMapping()
