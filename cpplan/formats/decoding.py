"""Bytes to text, in the one way that all readers share."""

from __future__ import annotations

import codecs
from typing import NamedTuple

from cpplan.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Decoded(NamedTuple):
    """Text with `\\n` line ends, and what had to be assumed to get it."""

    text: str
    notes: tuple[str, ...] = ()


def decode(data: bytes, source: str, encoding: str | None = None) -> Decoded:
    """Use the given encoding, or the one that the bytes show."""
    encoding = encoding or _marked_encoding(data)
    notes: tuple[str, ...] = ()
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        hint = "Try utf-8, utf-16, cp1252, cp1251 or shift_jis."
        raise InputError(f"unknown encoding {encoding}", source=source, hint=hint) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding:
            raise InputError(f"this is not {encoding} text", source=source, line=line) from None
        text = data.decode("cp1252", "replace")
        notes = (f"{source}:{line}: not UTF-8, so read as cp1252; if wrong, give --encoding",)
    text = tidy(text)
    if any(control in text for control in "\0\1\2\3\4\5\6\7"):
        hint = "Save it as plain text."
        raise InputError("this is a binary file, not text", source=source, hint=hint)
    return Decoded(text, notes)


def tidy(text: str) -> str:
    """One kind of line end, one spelling of each accent, and no invisible marks."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        from unicodedata import normalize

        text = normalize("NFC", text)
        for invisible in "\ufeff\u200b\u200e\u200f\u2060\u00ad":
            text = text.replace(invisible, "")
        for space in "\u00a0\u202f\u2007":
            text = text.replace(space, " ")
    return text.rstrip("\x1a")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero bytes of its ASCII characters.
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) // 8 and min(even, odd) * 10 <= max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
