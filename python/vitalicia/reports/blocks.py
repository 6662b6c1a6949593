"""What a note is made of. The PDF and the workbook are two drawings of the same blocks."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from vitalicia.messages import Text
from vitalicia.results.panels import Panel

Tone = Literal["", "good", "caution", "poor", "unknown"]
_SIGNS = {
    "lambda": "λ",
    "phi": "φ",
    "alpha": "α",
    "theta": "θ",
    "beta": "β",
    "rho": "ρ",
    "sqrt": "√",
    "dot.double(a)": "ä",
    "hat(m)": "m̂",
    "slash": "/",
}


def say(es: str, en: str) -> str:
    return str(Text(es, en))


def shown(value: Any, places: int | None = None, percent: bool = False) -> str:
    """A cell as printed: thousands commas and a decimal point, as in Mexico and in English, and a true minus."""
    if value is None:
        return "—"
    if isinstance(value, bool):
        return say("sí", "yes") if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    value = 100 * value if percent else value
    if places is not None:
        digits = f"{value:z,.{places}f}"
    else:
        # Six significant digits, with an exponent only for what is tiny.
        decimals = max(5 - math.floor(math.log10(abs(value) or 1)), 0)
        digits = f"{value:z,.{decimals}f}"
        digits = f"{value:.5e}" if decimals > 12 else digits.rstrip("0").rstrip(".") if decimals else digits
    return digits.replace("-", "−") + ("\u00a0%" if percent else "")


def joined(words: Iterable[object], es: str = "y", en: str = "and") -> str:
    """`a, b and c`."""
    *rest, last = map(str, words)
    es = "e" if es == "y" and re.match(r"h?[ií](?![aeou])", last.lower()) else es
    return ", ".join(rest) + f" {say(es, en)} " + last if rest else last


def plain_math(source: str) -> str:
    """A symbol in Typst's notation, as plain text."""
    for name, letter in _SIGNS.items():
        source = source.replace(name, letter)
    return source.replace("^((", "(").replace("))", ")").replace("_", "")


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    """Text that is shown as it is, whoever wrote it."""

    text: str
    small: bool = False


@dataclass(frozen=True)
class Prose:
    """Our own words, with `$symbols$` in Typst's notation. Those are evaluated, so no user's text may go in here."""

    text: str


@dataclass(frozen=True)
class Equation:
    """Ours too: in Typst's notation, and as plain text for the workbook."""

    math: str
    plain: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Column:
    """Numbers have `places` (or each its own); text is `wide` if it should take the room that is left.

    `symbol`, which is ours and in Typst's notation, leads the title.
    """

    title: str
    cells: Sequence[Any]
    places: int | Sequence[int | None] | None = None
    percent: bool = False
    symbol: str = ""
    wide: bool = False
    tones: Sequence[Tone] = ()
    code: bool = False

    @property
    def is_text(self) -> bool:
        return self.places is None and not self.percent and all(isinstance(cell, str) for cell in self.cells)

    def places_in(self, row: int) -> int | None:
        return self.places[row] if isinstance(self.places, Sequence) else self.places

    def printed(self) -> list[str]:
        return [shown(cell, self.places_in(row), self.percent) for row, cell in enumerate(self.cells)]


def symbol(source: str, cells: Sequence[Any], places: int, title: str = "") -> Column:
    return Column(title, cells, places, symbol=source)


@dataclass(frozen=True)
class Table:
    """One with a `running` title is long: it is set small, and that title heads each of its pages."""

    caption: str
    columns: Sequence[Column]
    running: str = ""


@dataclass(frozen=True)
class Figure:
    """Panels side by side; `height` is in inches."""

    caption: str
    panels: Sequence[Panel]
    height: float = 2.3


@dataclass(frozen=True)
class Signing:
    """Labels, each with its value or a blank to fill in by hand."""

    fields: Sequence[tuple[str, str]]


Block = Heading | Paragraph | Prose | Equation | Bullets | Table | Figure | Signing


@dataclass(frozen=True)
class Chapter:
    """`label` is its number, an annex's letter, or nothing for the summary."""

    content: str
    label: str
    title: str
    blocks: Sequence[Block]
    new_page: bool


@dataclass(frozen=True)
class Note:
    kind: str
    title: str
    byline: str
    header: str
    footer: str
    chapters: Sequence[Chapter]
