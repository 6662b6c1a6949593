"""What the buttons' sheets share: the statement beside their results, worded tables, and points for charts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from vitalicia import formulas
from vitalicia.formulas.cells import is_blank
from vitalicia.formulas.display import FAILURE, note_lines, notes_in
from vitalicia.messages import InputError, Text, collect_notes, current_language, wording
from vitalicia.workbooks import style
from vitalicia.workbooks.headings import worded
from vitalicia.workbooks.page import SIDE_COLUMN, TEXT_COLUMNS, Page
from vitalicia.workbooks.sheet import COLUMN_PIXELS, MOST_ROWS, Builtin, Call, Ref, Series, call, evaluate, look_up

AGE, YEAR, RATE = Text("Edad", "Age"), Text("Año", "Year"), Text("Tasa central (mx)", "Central rate (mx)")
PARAMETERS, RESULTS = Text("Parámetros", "Parameters"), Text("Resultados", "Results")
STATEMENT = Text("En qué se basa, y avisos", "What it rests on, and warnings")
LOWER, UPPER = (
    Text("   límite inferior al 95 %", "   lower 95 % limit"),
    Text("   límite superior al 95 %", "   upper 95 % limit"),
)
EXPECTANCY = Text("Esperanza de vida", "Life expectancy")
PAGE_PIXELS = TEXT_COLUMNS * COLUMN_PIXELS - 10
# The statement's heading, and the rows under its captions. A table by age has room for its header and any age.
STATEMENT_ROW, WARNING_ROWS, AGE_ROWS = 3, 18, 137
# An open group may be spread over 300 years, so what runs to the last survivor needs far more room.
LIFETIME_ROWS, _SPARE_ROWS = 452, 1000


class Statement(NamedTuple):
    """Whose a table is, how it was made and its lines of warnings: cells, or text."""

    caption: Any
    method: Any = ""
    warnings: Any = ""


def open_with_results(page: Page, count: int) -> int:
    """Keep the top of the sheet for that many results, and go on to its parameters. Returns the first row kept."""
    page.heading(RESULTS)
    first = page.reserve(count - 1) - 1
    page.heading(PARAMETERS)
    return first


def state(
    page: Page, *parts: Any, captions: tuple[Any, ...] = (), column: int = SIDE_COLUMN, rows: int = WARNING_ROWS
) -> Statement:
    """Beside the results: captions, each over its method, and then the warnings of all `parts`.

    With no `captions`, they are the first two lines of the first part.
    """
    sheet, top, rows = page.sheet, STATEMENT_ROW + 1, rows + (0 if captions else 2)
    sheet.put(STATEMENT_ROW, column, STATEMENT, style.HEADING)
    for row, caption in enumerate(captions, top):
        sheet.put(row, column, caption)
    if all(isinstance(part, list) for part in parts):
        rows = max(rows, len(note_lines(notes_in(line for part in parts for (line,) in part))))
    cells = [page.hidden(part) if isinstance(part, list) else part for part in parts if part]
    with collect_notes():
        lines = sheet.put(top + len(captions), column, call(formulas.WARNING_LINES, rows, *cells), style.WARNING)
    whole, above = replace(lines, row=top, height=rows + len(captions)), len(captions) or 2
    sheet.styles += [(whole[at, 0], style.HINT if at % 2 else style.CAPTION) for at in range(above)]
    page.row = max(page.row, top + whole.height)
    return Statement(whole[0, 0], whole[1, 0], whole[above:, :])


def lines_of(notes: Any, mark: str) -> list[list[str]]:
    """Notes that cannot change with the inputs, as a part of a statement."""
    return [[line] for line in note_lines(notes, mark)]


def warnings_of(page: Page, asked: Call) -> Ref:
    """Working cells with the warnings of a call, or its error. An error in its input is explained at its source."""
    lines = call(
        formulas.WARNING_LINES, WARNING_ROWS, call(formulas.WARNINGS_OF, asked.function.__name__, *asked.arguments)
    )
    with collect_notes():
        return page.hidden(Builtin("IFERROR({0},{1})", (lines, ""), evaluate(lines)))


def with_room(listed: Ref) -> Ref:
    """A list with blank rows for more, unless something else stands under it."""
    below = replace(listed, row=listed.row + listed.height, height=_SPARE_ROWS)
    is_free = all(is_blank(cell) for row in below.values() for cell in row)
    return replace(listed, height=listed.height + _SPARE_ROWS) if is_free else listed


def beyond(page: Page, listed: Ref, lines: list[list[str]]) -> Any:
    """`lines`, and a warning once anything is typed under the room that `with_room` gave a list."""
    if not all(map(is_blank, listed[-1, :].values()[0])):
        return lines
    last = listed.row + listed.height
    below, warning = (
        replace(listed, row=last, height=MOST_ROWS - last),
        f"{FAILURE} {wording('sheets.beyond', last=last)}",
    )
    cell = page.hidden(Builtin("IF(COUNTA({0})>0,{1},{2})", (below, warning, ""), ""))
    if lines:
        page.sheet.put(cell.row + 1, cell.column, lines, style.HIDDEN)
    return replace(cell, height=1 + len(lines))


def quietly(asked: Call) -> Call:
    """The call with its result. Its notes are for the statement to show."""
    with collect_notes():
        return replace(asked, value=evaluate(asked))


def has_value(asked: Call) -> bool:
    try:
        return quietly(asked) is not None
    except InputError:
        return False


def show(
    page: Page,
    content: Any,
    formats: Mapping[Any, str] | str | None = None,
    beside: Ref | None = None,
    rows: int | None = None,
    columns: int | None = None,
) -> Ref:
    """A function's result, or rows like one, in the user's words. A formula gets room for `rows` and `columns`."""
    with collect_notes():
        found, language = evaluate(content), current_language()
    if isinstance(content, list):
        return page.table(worded(found, language), formats, beside, keys=found[0])
    room = rows and max(rows, len(found)), columns and max(columns, len(found[0])), language
    shown = Call(formulas.DISPLAY_TABLE, (content, *room), formulas.DISPLAY_TABLE(found, *room))
    return page.table(shown, formats, beside, keys=() if isinstance(formats, str) else found[0])


def as_text(table: Ref, column: int) -> list[tuple[Ref, style.Style]]:
    """The styles of a last column of words, which say what is wrong with a row."""
    gap = replace(style.HEADER, align="center")
    return [(table[1:, column], style.WARNING), (table[0, column], gap)]


def curve(
    page: Page,
    name: Text | str,
    x: Ref,
    y: Ref,
    mark: Literal["line", "dashed", "points"] = "line",
    color: str | None = None,
    **which: Any,
) -> Series:
    """A series on working cells of `page`, since its columns may have blanks or an open group. See CHART_POINTS."""
    points = page.hidden(call(formulas.CHART_POINTS, x, y, x.height, **which))
    return Series(name, points[:, 0], points[:, 1], mark, color)


def put_expectancies(page: Page, table: Ref) -> None:
    """The headline, at the table's first age, and the life expectancy at 65."""
    ages = [row[0] for row in table.under("age").values()]
    for age in dict.fromkeys(age for age in (ages[0], 65) if age in ages):
        label = EXPECTANCY + (Text(f" a los {age}", f" at {age}") if age else Text(" al nacer", " at birth"))
        put = page.headline if age == ages[0] else page.result
        put(label, look_up(age, table.under("age"), table.under("ex")), style.TWO_PLACES)


def summary_figure(key: str, summary: Ref) -> Builtin:
    """The value of one key of a summary; blank while it has none."""
    value = next((row[1] for row in summary.values() if row[0] == key), None)
    return Builtin("IF(ISNA(MATCH({0},{1},0)),{3},VLOOKUP({0},{2},2,0))", (key, summary[:, 0], summary, ""), value)


def hidden_summary(page: Page, summary: Call) -> Ref:
    """With room for more keys and notes, though one that does not fit is no loss."""
    with collect_notes():
        return page.hidden(call(formulas.DISPLAY_TABLE, summary, 80))
