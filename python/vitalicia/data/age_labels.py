"""Reading one age label as people type it: `65`, `1-4 años`, `85 y más`, `Menores de 1 año`."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

from vitalicia.messages.words import fold

OLDEST_AGE = 150


class AgeLabel(NamedTuple):
    """An age interval. `width` is infinite for an open group, and None where the label is a bare age."""

    start: int
    width: float | None


_FILLER = re.compile(r"(?<![a-z])(an+i?os?|a.os|years?|yrs?|old|edad|age[sd]?|idade|de|from|of|entre|cumplidos)\b")
_FOOTNOTE = re.compile(r"[*†¹²³]+$|(?<=[^\d\s])\s*(\(\w\)|\d/)$|\s[a-z]/$")
_WORDS = {"un": "1", "uno": "1", "um": "1", "one": "1", "dos": "2", "tres": "3", "cuatro": "4", "cinco": "5"}
_BARE = re.compile(r"y?([0-9]{1,3})(?:[.,]0+)?")
_RANGE = re.compile(r"y?([0-9]{1,3}) ?(?:[-‐‑–—−_]|--|a|al|to|ate|y) ?([0-9]{1,3})")
_HALF_OPEN = re.compile(r"\[([0-9]{1,3}) ?[,;-] ?([0-9]{1,3}|inf)[)[]")
_OPEN = re.compile(
    r"([0-9]{1,3}) ?(?:\+|[-_ ] ?(?:\+|w|ω|mm)|(?:y|o|e|ou|and|or|&|_)? ?(?:\+|mas|mais|over|more|older|above|up|plus)"
    r"|en adelante)|(?:>=|≥|y_ge) ?([0-9]{1,3})"
)
_UNDER = re.compile(r"(?:<|menor(?:es)?(?: a| que)?|menos|under|less than|y_lt) ?([0-9]{1,3})")


def parse_age_label(label: object) -> AgeLabel | None:
    """The interval that `label` names, or None if it names none."""
    if isinstance(label, str):
        return _parse_text(label) if len(label) < 80 else None
    if isinstance(label, Real) and not isinstance(label, bool):
        age = float(label)
        return AgeLabel(int(age), None) if 0 <= age <= OLDEST_AGE and age.is_integer() else None
    return None


@lru_cache(maxsize=4096)
def _parse_text(label: str) -> AgeLabel | None:
    words = _FILLER.sub(" ", fold(_FOOTNOTE.sub("", label.strip()))).split()
    # "Dos" alone is a word; "dos años" is an age.
    text = " ".join(_WORDS.get(word, word) if " " in label.strip() else word for word in words)
    found = None
    if match := _BARE.fullmatch(text):
        found = AgeLabel(int(match[1]), None)
    elif (match := _RANGE.fullmatch(text)) and int(match[2]) >= int(match[1]):
        found = AgeLabel(int(match[1]), int(match[2]) - int(match[1]) + 1)
    elif (match := _HALF_OPEN.fullmatch(text)) and float(match[2]) > int(match[1]):
        found = AgeLabel(int(match[1]), float(match[2]) - int(match[1]))
    elif match := _OPEN.fullmatch(text):
        found = AgeLabel(int(match[1] or match[2]), math.inf)
    elif match := _UNDER.fullmatch(text):
        found = AgeLabel(0, int(match[1])) if int(match[1]) else None
    return found if found and found.start <= OLDEST_AGE else None
