"""What the words of a heading or a label mean, in any language of the vocabulary."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from unicodedata import combining, normalize

from cpplan.formats.ignored import Ignored
from cpplan.formats.tables import vocabulary

_PLAIN_LETTERS = str.maketrans("ıłº°", "il  ")
#: Chinese, Japanese and Korean, which put no spaces between words. Hangul is decomposed here.
_UNSPACED = "\u1100-\u11ff\u3040-\u9fff"


def folded(text: str) -> str:
    """Return the words of a text without case, accents and punctuation."""
    text = text[:200]
    if not text.isascii():
        letters = normalize("NFKD", text.casefold().translate(_PLAIN_LETTERS))
        text = "".join(c for c in letters if not combining(c))
    return " ".join(re.findall(r"[^\W_]+|#", text.lower()))


def listed(words: str) -> list[str]:
    """Return one list of the vocabulary, folded."""
    return [
        word if word.isascii() and word.isalpha() and word.islower() else folded(word)
        for word in words.split()
    ]


def without_brackets(text: str) -> str:
    return re.sub(r"\(.*?\)|\[.*?\]", "", normalize("NFKC", text[:200]))


UNITS = {word: unit for unit, words in vocabulary.UNITS.items() for word in listed(words)}
_KINDS = {word: kind for kind, words in vocabulary.WORDS.items() for word in listed(words)}
_KINDS = {word: "unit" for word in UNITS if len(word) > 1 or not word.isascii()} | _KINDS
_ENDINGS = listed(vocabulary.ENDINGS)
#: A letter is a unit only where it is set off as one: `(s)`, `/h`, `_s`, `in d`.
_LETTER_UNIT = re.compile(r"(?:[(\[/_]|, |\bin )\s*([shd])\.?\s*(?:[)\]/]|$)", re.I)
_PER_PIECE = re.compile(r"(?:/ ?|\bper )(?:unit|pcs?|piece|part|stk|stück|pieza|adet)\b", re.I)


@lru_cache(4096)
def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-zß-ÿ])(?=[A-ZİÖÜ])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text[:200])
    # The pattern for other scripts is slow to compile, and most files do without it.
    run = r"[^\s\d]+" if text.isascii() else rf"[{_UNSPACED}]+|[^\s\d{_UNSPACED}]+"
    runs = re.findall(run, folded(spaced))
    return [word for run in runs for word in _split(run) or _split_unknown(run)]


def _split(run: str) -> list[str]:
    """Return the known words that make up all of `run`, as in `Vorgangsdauer`, or none."""
    if run in _KINDS:
        return [run]
    for size in range(len(run) - 1 if len(run) < 40 else 0, 2, -1):
        head, rest = run[:size], run[size:]
        if head in _KINDS and (size > 3 or rest == "s") and _KINDS[head] != "unit":
            if rest in _ENDINGS:
                return [head]
            for tail in (rest, rest.removeprefix("s")):
                if (len(tail) > 3 or tail in ("id", "no", "nr")) and (others := _split(tail)):
                    return [head, *others]
    return []


def _split_unknown(run: str) -> list[str]:
    if not run.isascii() and re.match(f"[{_UNSPACED}]", run):
        for size in range(min(len(run), 12), 0, -1):
            for at in range(len(run) - size + 1):
                if (word := run[at : at + size]) in _KINDS:
                    before, after = run[:at], run[at + size :]
                    return [*_split_unknown(before), word, *_split_unknown(after)]
    compound = re.fullmatch("(.{3,})(time|zeit|dauer)", run)
    return list(compound.groups()) if compound else [run] if run else []


@lru_cache(4096)
def kinds_in(text: str) -> frozenset[str]:
    """Return what a text's words mean, as keys of `vocabulary.WORDS`, "unit" or "unknown"."""
    text = _PER_PIECE.sub("", text[:200])
    units = {"unit"} if _LETTER_UNIT.search(text[:200]) and not is_plural(text) else set()
    words = _words(_LETTER_UNIT.sub(" ", text[:200]))
    return frozenset({_KINDS.get(word, "unknown") for word in words} - {"qualifier"} | units)


def has_word(text: str, words: str) -> bool:
    """Does the text have one of the words of this list of the vocabulary?"""
    return not _word_set(words).isdisjoint([*_words(text), *folded(text.replace("-", "")).split()])


@cache
def _word_set(words: str) -> frozenset[str]:
    return frozenset(listed(words))


def is_plural(text: str) -> bool:
    """Is `(s)` a plural here, as in `Tool(s)`, and no unit, as in `Time(s)` or `Glue (s)`?"""
    found = re.search(r"([^\W\d]{3,})\(s\)", text[:200])
    return found is not None and "time" not in map(_KINDS.get, _words(found[1]))


def unit_in(text: str) -> str | None:
    """Return the symbol of the first unit of time that a heading or a label names."""
    words = _words(re.sub(r"\b[dD]['’]", "", text))
    return next((UNITS[word] for word in words if word in UNITS), None)


def is_ignored(ignored: Ignored, own: str, loosely: bool = False) -> bool:
    """Does the user say to go on without the column or sheet of this name?"""
    return ignored.has(lambda name: is_called(own, name, loosely))


def is_called(cell: str, name: str, loosely: bool = False) -> bool:
    """Is this heading or sheet so named? `loosely`, brackets, spaces and plurals do not matter."""
    if not name or (folded(cell) or cell) == (folded(name) or name):
        return bool(name)
    given = folded(name).replace(" ", "").removesuffix("s")
    forms = (folded(form).replace(" ", "") for form in (cell, without_brackets(cell)))
    return loosely and bool(given) and given in (form.removesuffix("s") for form in forms)
