"""A described sheet as the plain data that the extension draws, with formulas spelled as Calc's API takes them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from graphlib import TopologicalSorter
from typing import Any

from vitalicia.hosts.calc import names
from vitalicia.hosts.calc.values import to_calc
from vitalicia.hosts.input_cells import LONGEST_PROMPT, advice
from vitalicia.hosts.steps import CALCULATING, FORMATTING, WRITING
from vitalicia.workbooks import style
from vitalicia.workbooks.sheet import (
    COLUMN_WIDTH,
    ROW_PIXELS,
    Builtin,
    Call,
    Chart,
    Dialect,
    Ref,
    Sheet,
)

_HEAT = ("#5B8FD0", style.WHITE, "#E0705A")
_DIALECT = Dialect(";", "$'{sheet}'.{address}", lambda name: f"{names.FUNCTIONS}.{name}")


@dataclass(frozen=True)
class _BlankCell(Ref):
    """Calc passes a blank `A1` as 0, but a blank `A1:A1` as blank."""

    def address(self) -> str:
        return f"{super().address()}:{super().address()}"


def plan(sheet: Sheet) -> dict[str, Any]:
    """Boxes are (left, top, right, bottom), counted from zero; lengths are hundredths of a millimetre."""
    widths = (sheet.widths.get(column, COLUMN_WIDTH) for column in range(sheet.extent().width))
    under_charts = {at.row + down for at, chart in sheet.charts for down in range(chart.height // ROW_PIXELS + 1)}
    heights = dict.fromkeys(under_charts, float(ROW_PIXELS))
    heights |= {row: points * 96 / 72 for row, points in sheet.heights.items()}
    return {
        "name": sheet.name,
        "steps": {"writing": str(WRITING + sheet.name), "formatting": str(FORMATTING + sheet.name)},
        "font": style.FONT,
        "widths": [_length(7 * characters + 5) for characters in widths],
        "heights": [(row, _length(pixels)) for row, pixels in heights.items()],
        "constants": [(_box(ref), to_calc(ref.values())) for ref in sheet.constants],
        "styles": [(_box(ref), asdict(look)) for ref, look in sheet.styles if ref.height and ref.width],
        "booleans": [(c, r, c, r) for (r, c), value in sheet.cells.items() if isinstance(value, bool)],
        "merged": [_box(ref) for ref in sheet.merged],
        "validations": [(_box(ref), asdict(rule), advice(rule)) for ref, rule in sheet.validations],
        "prompts": [(_box(ref), prompt[:LONGEST_PROMPT]) for ref, prompt in sheet.prompts],
        "links": [(_box(ref), "#" + _DIALECT.reference(target)) for ref, target in sheet.links],
        "names": [(name, _DIALECT.reference(ref)) for name, ref in sheet.names],
        "heat_maps": [(ref.address(), _HEAT) for ref in sheet.heat_maps],
        "charts": [_chart(at, chart) for at, chart in sheet.charts],
    }


def formulas(sheets: Sequence[Sheet]) -> list[dict[str, Any]]:
    """The sheets' formulas, each after those that it reads, so that each is calculated once."""
    terms = {ref: term for sheet in sheets for ref, term in sheet.formulas}

    @cache
    def writers(read: Ref) -> list[Ref]:
        return [ref for ref, _ in read.sheet.formulas if ref in terms and _overlap(ref, read)]

    earlier = {ref: [writer for read in _reads(term) for writer in writers(read)] for ref, term in terms.items()}
    return [_formula(ref, terms[ref]) for ref in TopologicalSorter(earlier).static_order()]


def _reads(term: Any) -> Iterator[Ref]:
    if isinstance(term, Ref):
        yield term
    elif isinstance(term, Call | Builtin):
        for argument in term.arguments:
            yield from _reads(argument)


def _overlap(one: Ref, other: Ref) -> bool:
    down = one.row < other.row + other.height and other.row < one.row + one.height
    return down and one.column < other.column + other.width and other.column < one.column + one.width


def _length(pixels: float) -> int:
    return round(pixels * 2540 / 96)


def _box(ref: Ref) -> tuple[int, int, int, int]:
    return ref.column, ref.row, ref.column + ref.width - 1, ref.row + ref.height - 1


def _formula(ref: Ref, term: Ref | Call | Builtin) -> dict[str, Any]:
    return {
        "sheet": ref.sheet.name,
        "step": str(CALCULATING + ref.sheet.name),
        "box": _box(ref),
        "text": _DIALECT.formula(_keeping_blanks(term), ref.sheet),
        "array": _is_range(ref) or _computes_on_ranges(term),
        "ours": isinstance(term, Call),
        "gives_text": isinstance(term, Call) and any(isinstance(cell, str) for row in ref.values() for cell in row),
    }


def _keeping_blanks(term: Any, in_call: bool = False) -> Any:
    if isinstance(term, Call | Builtin):
        arguments = tuple(_keeping_blanks(argument, isinstance(term, Call)) for argument in term.arguments)
        return replace(term, arguments=arguments)
    if in_call and isinstance(term, Ref) and not _is_range(term) and term.values() == [[None]]:
        return _BlankCell(term.sheet, term.row, term.column)
    return term


def _is_range(term: Any) -> bool:
    return isinstance(term, Ref) and term.height * term.width > 1


def _computes_on_ranges(term: Any) -> bool:
    """Outside an array formula, an operator would take one cell of a range."""
    if isinstance(term, Builtin) and any(map(_is_range, term.arguments)):
        return True
    return isinstance(term, Call | Builtin) and any(map(_computes_on_ranges, term.arguments))


def _chart(at: Ref, chart: Chart) -> dict[str, Any]:
    series = [
        {
            "name": _DIALECT.reference(one.label) if one.label else _DIALECT.formula(str(one.name), at.sheet)[1:],
            "x": _DIALECT.reference(one.x),
            "y": _DIALECT.reference(one.y),
            "mark": one.mark,
            "color": one.color or style.SERIES_COLORS[count % len(style.SERIES_COLORS)],
        }
        for count, one in enumerate(chart.series)
    ]
    return {
        "cell": (at.column, at.row),
        "size": (_length(chart.width), _length(chart.height)),
        "kind": chart.kind,
        "title": str(chart.title),
        "series": series,
        "x": {"title": str(chart.x_title), "range": chart.x_range, "log": False, "format": "General"},
        "y": {"title": str(chart.y_title), "range": chart.y_range, "log": chart.log_y, "format": chart.y_format},
        "colors": {"title": style.NAVY, "axis": style.GREY, "rule": style.RULE},
    }
