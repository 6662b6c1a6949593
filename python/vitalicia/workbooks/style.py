"""The look of every sheet and chart."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

FONT = "Calibri"
NAVY, TEAL, RUST, GOLD, PLUM, GREY = "#1F3A5F", "#1B8A8F", "#C8553D", "#D9A21B", "#7A5195", "#6B7785"
RULE, PALE, WHITE = "#D5DBE1", "#EAF2F5", "#FFFFFF"
SERIES_COLORS = (NAVY, RUST, TEAL, GOLD, PLUM, GREY)

# Number formats are written as in an English Excel; each host translates them for its locale.
WHOLE, YEAR, TWO_PLACES, FOUR_PLACES, RATE, MONEY, PERCENT = (
    "#,##0",
    "0",
    "0.00",
    "0.0000",
    "0.000000",
    "#,##0.00",
    "0.00%",
)


@dataclass(frozen=True)
class Style:
    bold: bool = False
    italic: bool = False
    size: int = 11
    color: str = "#1C2430"
    fill: str | None = None
    underline: str | None = None  # the colour of a rule under each row
    align: Literal["left", "center", "right"] | None = None
    wrap: bool = False
    number_format: str | None = None

    def showing(self, number_format: str | None) -> Style:
        return replace(self, number_format=number_format)


PLAIN = Style()
TITLE = Style(bold=True, size=18, color=NAVY)
HEADING = Style(bold=True, size=13, color=TEAL)
HINT = Style(italic=True, size=10, color=GREY)
PARAGRAPH = Style(wrap=True)
INPUT = Style(color="#0033CC", fill="#FFF8DC", underline=RULE, align="right")
RESULT = Style(bold=True, color=NAVY, fill=PALE, underline=RULE, align="right")
HEADLINE = Style(bold=True, size=13, color=WHITE, fill=TEAL, align="right")
CAPTION = Style(bold=True, color=NAVY)
WARNING = Style(size=10, color="#8A3B12")
HIDDEN = Style(number_format=";;;")
HEADER = Style(bold=True, color=WHITE, fill=NAVY, align="right", wrap=True)
BODY = Style(underline=RULE, align="right")
BODY_TEXT = Style(underline=RULE, align="left")

COLUMN_FORMATS = {
    **dict.fromkeys(("age", "year", "width"), YEAR),
    **dict.fromkeys(("deaths", "population", "exposure", "lx", "dx", "nLx", "Tx"), WHOLE),
    **dict.fromkeys(("mx", "qx", "px", "lower", "upper"), RATE),
    "ax": FOUR_PLACES,
    "ex": TWO_PLACES,
}
