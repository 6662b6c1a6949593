"""Laying a sheet out from top to bottom: title, results and parameters, charts, notes and tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from vitalicia.messages import Text
from vitalicia.messages.words import Options
from vitalicia.workbooks import style
from vitalicia.workbooks.fitting import column_pixels, fit, height_of, text_pixels
from vitalicia.workbooks.sheet import COLUMN_PIXELS, ROW_PIXELS, Chart, Ref, Sheet, Validation

# A label runs over the first three columns and its value stands in the fourth. Statements start in the sixth.
VALUE_COLUMN, SIDE_COLUMN, TEXT_COLUMNS = 3, 5, 13
SIDE_PIXELS = (TEXT_COLUMNS - SIDE_COLUMN) * COLUMN_PIXELS - 10
_VALUE_WIDTH, _LONGEST_PROMPT = 21, 255


class Page:
    """A new sheet, with `row` at the first free row. Working cells go out of sight, from the column `edge` on."""

    def __init__(self, name: Text | str, title: Text | str, subtitle: Any = "", edge: int = TEXT_COLUMNS + 1) -> None:
        self.sheet = Sheet(str(name))
        self.sheet.put(0, 0, title, style.TITLE)
        self.sheet.heights[0] = 28
        if subtitle:
            self.describe(subtitle)
        self.row, self.edge = 2, edge
        self._hints: list[Text | str] = []

    def describe(self, subtitle: Any) -> None:
        """A text or a formula under the title."""
        self.sheet.put(1, 0, subtitle, style.HINT)

    def done(self) -> Sheet:
        """The sheet, with room for all that it shows."""
        fit(self.sheet)
        return self.sheet

    def heading(self, text: Text | str) -> None:
        self.sheet.put(self.row + 1, 0, text, style.HEADING)
        self.sheet.heights[self.row + 1] = 19
        self.row += 2

    def parameter(
        self,
        label: Text | str,
        value: Any,
        hint: Text | str = "",
        number_format: str | None = None,
        between: tuple[float, float] | None = None,
        choices: Iterable[str] = (),
    ) -> Ref:
        """A labelled cell that the user may change."""
        cell = self._labelled(label, value, hint, style.INPUT.showing(number_format))
        validation = Validation(tuple(choices), between)
        if validation.choices or between:
            self.sheet.validations.append((cell, validation))
        widest = max(map(text_pixels, validation.choices), default=0)
        self.sheet.widths[VALUE_COLUMN] = max(self.sheet.widths[VALUE_COLUMN], min(round(widest / 7) + 1, 36))
        if hint:
            self.sheet.prompts.append((cell, str(hint)[:_LONGEST_PROMPT]))
        return cell

    def option(
        self, label: Text | str, words: Options, key: str, hint: Text | str = "", among: Iterable[str] = ()
    ) -> Ref:
        """A parameter with a drop-down list of option words (all, or those `among`) in the user's language."""
        return self.parameter(label, words.word(key), hint, choices=map(words.word, tuple(among) or words.synonyms))

    def result(self, label: Any, content: Any, number_format: str | None = None, hint: Text | str = "") -> Ref:
        """A labelled figure: a constant or a formula."""
        return self._labelled(label, content, hint, style.RESULT.showing(number_format))

    def headline(self, label: Any, content: Any, number_format: str | None = None) -> Ref:
        """The result that the sheet is for."""
        self.sheet.heights[self.row] = 20
        return self._labelled(label, content, "", style.HEADLINE.showing(number_format))

    def fact(self, label: Text | str, content: Any, number_format: str | None = None) -> Ref:
        """A labelled value that is not there to be changed."""
        return self._labelled(label, content, "", style.BODY.showing(number_format))

    def _labelled(self, label: Any, content: Any, hint: Text | str, look: style.Style) -> Ref:
        self.sheet.styles.append((replace(self.sheet.put(self.row, 0, label), width=VALUE_COLUMN), style.BODY_TEXT))
        self.sheet.widths.setdefault(VALUE_COLUMN, _VALUE_WIDTH)
        if hint:
            self._hints.append(f"{str(label).strip()} — {hint}")
        self.row += 1
        return self.sheet.put(self.row - 1, VALUE_COLUMN, content, look)

    def hints(self, below: int = 0) -> None:
        """What the labelled cells so far have to explain, under them and under the row `below`."""
        self.row = max(self.row, below) + 1
        for hint in self._hints:
            self.paragraph(hint, replace(style.HINT, wrap=True))
        self._hints.clear()

    def paragraph(self, text: Text | str, look: style.Style = style.PARAGRAPH, columns: int = TEXT_COLUMNS) -> None:
        """Text wrapped across the page."""
        across = replace(self.sheet.put(self.row, 0, text), width=columns)
        self.sheet.merged.append(across)
        self.sheet.styles.append((across, look))
        self.sheet.heights[self.row] = height_of(str(text), column_pixels(self.sheet, 0, columns), look)
        self.row += 1

    def hidden(self, content: Any) -> Ref:
        """Working cells, in narrow columns of their own that show nothing."""
        cells = self.sheet.put(2, self.edge, content, style.HIDDEN)
        self.sheet.widths |= dict.fromkeys(range(self.edge, self.edge + cells.width), 0.5)
        self.edge += cells.width
        return cells

    def reserve(self, rows: int = 17) -> int:
        """Keep rows free for what depends on tables further down, such as charts. Returns the first."""
        self.row += rows + 1
        return self.row - rows

    @contextmanager
    def at(self, row: int) -> Iterator[None]:
        """Go back to fill reserved rows."""
        resume, self.row = self.row, row
        yield
        self.row = resume

    def charts(self, *charts: Chart, row: int | None = None) -> None:
        """Charts side by side, at a reserved `row` or at the first free one."""
        row = self.reserve(max(chart.height for chart in charts) // ROW_PIXELS + 1) if row is None else row
        column = 0
        for chart in charts:
            self.sheet.charts.append((Ref(self.sheet, row, column), chart))
            first = column
            while column_pixels(self.sheet, first, column - first) < chart.width:
                column += 1

    def table(
        self,
        content: Any,
        formats: Mapping[Any, str] | str | None = None,
        beside: Ref | None = None,
        header: bool = True,
        keys: Sequence[Any] = (),
    ) -> Ref:
        """Rows or a formula, at the first free row or one column to the right of `beside`.

        `keys` name the columns where the header words them otherwise. `formats` gives number formats by these names,
        over `style.COLUMN_FORMATS`; a single one serves a whole block. Blank rows at the end are room to grow into.
        """
        row, column = (beside.row, beside.column + beside.width + 1) if beside else (self.row, 0)
        table = self.sheet.put(row, column, content)
        self.sheet.keys |= {(row, at): key for at, key in enumerate(keys, column)}
        self.row = max(self.row, row + table.height)
        body = table[int(header) :, :]
        used = body.height
        while used and body[used - 1, :].values() == [[None] * body.width]:
            used -= 1
        if isinstance(formats, str):
            columns = [(slice(1), None), (slice(1, None), formats)]
        else:
            known = {str(key): shown for key, shown in {**style.COLUMN_FORMATS, **(formats or {})}.items()}
            columns = [
                (slice(at, at + 1), known.get(str(key)) if header else None) for at, key in enumerate(table.keys)
            ]
        for across, shown in columns:
            parts = (body[:used, across], style.BODY), (body[used:, across], replace(style.BODY, underline=None))
            self.sheet.styles += [(part, look.showing(shown)) for part, look in parts if part.height and part.width]
        if header:
            self.sheet.styles.append((table[0, :], style.HEADER))
        return table
