"""Exact numbers: whole ones are `int`, all others `Fraction`. Nothing here rounds a value."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from cpplan.base import limits

if TYPE_CHECKING:
    from fractions import Fraction

Number: TypeAlias = "int | Fraction"
#: The value of an objective as users see it: one number, or one a level for a ranked list.
Value: TypeAlias = "Number | tuple[Number | None, ...] | None"


def exact(value: Any) -> Number:
    """The exact value of a number or its text. A float counts as the decimal that it prints as.

    Raises ValueError for anything else, infinities included.
    """
    if type(value) is int:
        return value
    from decimal import Decimal, InvalidOperation
    from fractions import Fraction

    if not isinstance(value, Fraction):
        try:
            decimal = Decimal(int(value) if isinstance(value, bool) else str(value))
        except InvalidOperation:
            raise ValueError(f"{value!r} is not a number") from None
        if not decimal.is_finite():
            raise ValueError(f"{value!r} is not a finite number")
        if max(abs(decimal.adjusted()), len(decimal.as_tuple().digits)) > limits.DIGITS:
            raise ValueError(f"a number may have at most {limits.DIGITS} digits")
        value = Fraction(decimal)
    return int(value) if value.denominator == 1 else value


def ratio(top: Number, bottom: Number) -> Number:
    """`top / bottom`, exactly."""
    if top % bottom == 0:
        return int(top // bottom)
    from fractions import Fraction

    return Fraction(top) / bottom


def common_scale(values: Iterable[Number]) -> int:
    """The least whole number that makes every value whole when multiplied by it."""
    return math.lcm(*{value.denominator for value in values})


def spell_number(value: Number) -> str:
    """Every digit of a whole number or a decimal; 15 significant ones of a number like 1/3."""
    if value.denominator == 1 and abs(value.numerator) < 10**100:
        return str(int(value))
    from decimal import MAX_EMAX, MAX_PREC, Context, Decimal

    whole = Context(prec=MAX_PREC, Emax=MAX_EMAX)

    def converted(number: int) -> Decimal:
        """By halves, since Decimal(number) takes quadratic time."""
        half = number.bit_length() // 2
        if half < 2000:
            return Decimal(number)
        high, low = converted(number >> half), converted(number & (1 << half) - 1)
        return whole.fma(high, whole.power(2, half), low)

    if value.denominator == 1:
        return format(converted(int(value)), "f")
    top, bottom = value.numerator, value.denominator
    places = bottom.bit_length()
    digits = top.bit_length() + places + 1 if 10**places % bottom == 0 else 15
    return format(Context(prec=digits, Emax=10**9).divide(Decimal(top), Decimal(bottom)), "f")


def spell_exactly(value: Number) -> str:
    """Spell a number as a decimal if that is exact, and otherwise as a quotient like 450/7."""
    is_decimal = 10 ** value.denominator.bit_length() % value.denominator == 0
    return spell_number(value) if is_decimal else f"{value.numerator}/{value.denominator}"


def spell_rounded(value: Number) -> str:
    """Spell a decimal of up to nine places in full, and any other to four digits or two places."""
    top, bottom = value.numerator, value.denominator
    if 10**9 % bottom == 0:
        return spell_number(value)
    places = 2
    while abs(top) * 10**places < 1000 * bottom:
        places += 1
    return spell_number(ratio(round(value * 10**places), 10**places))
