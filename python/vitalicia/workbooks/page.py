"""Laying a sheet out from top to bottom: title, parameters, results, charts, notes and tables."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from vitalicia.messages import Text
from vitalicia.messages.words import Options
from vitalicia.workbooks import style
from vitalicia.workbooks.sheet import COLUMN_PIXELS, COLUMN_WIDTH, ROW_PIXELS, Chart, Ref, Sheet, Validation

# A label runs over the first three columns, its value stands in the fourth and its hint starts in the fifth.
VALUE_COLUMN = 3
TEXT_COLUMNS = 12


class Page:
    """A new sheet, with `row` at the first free row."""

    def __init__(self, name: Text | str, title: Text | str, subtitle: Text | str = "") -> None:
        self.sheet = Sheet(str(name))
        self.sheet.put(0, 0, title, style.TITLE)
        self.sheet.heights[0] = 28
        self.sheet.put(1, 0, subtitle or None, style.HINT)
        self.row = 2

    def heading(self, text: Text | str) -> None:
        self.sheet.put(self.row + 1, 0, text, style.HEADING)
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
        return cell

    def option(
        self, label: Text | str, words: Options, key: str, hint: Text | str = "", among: Iterable[str] = ()
    ) -> Ref:
        """A parameter with a drop-down list of option words (all, or those `among`) in the user's language."""
        return self.parameter(label, words.word(key), hint, choices=map(words.word, tuple(among) or words.synonyms))

    def result(self, label: Text | str, content: Any, number_format: str | None = None, hint: Text | str = "") -> Ref:
        """A labelled figure: a constant or a formula."""
        return self._labelled(label, content, hint, style.RESULT.showing(number_format))

    def _labelled(self, label: Text | str, content: Any, hint: Text | str, look: style.Style) -> Ref:
        self.sheet.put(self.row, 0, label, style.PLAIN)
        cell = self.sheet.put(self.row, VALUE_COLUMN, content, look)
        if hint:
            self.sheet.put(self.row, VALUE_COLUMN + 1, "  " + hint, style.HINT)
        self.row += 1
        return cell

    def paragraph(self, text: Text | str) -> None:
        """Text wrapped across the page."""
        cell = self.sheet.put(self.row, 0, text)
        across = replace(cell, width=TEXT_COLUMNS)
        self.sheet.merged.append(across)
        self.sheet.styles.append((across, style.PARAGRAPH))
        self.sheet.heights[self.row] = 15 * math.ceil(len(str(text)) / (TEXT_COLUMNS * COLUMN_WIDTH)) + 1
        self.row += 1

    def notes(self, notes: Sequence[Text]) -> None:
        """Repairs and warnings. They are text, so the heading says that they do not follow the parameters."""
        if notes:
            self.heading(Text("Ajustes y avisos al crear esta hoja", "Repairs and warnings when this sheet was made"))
        for note in dict.fromkeys(notes):
            self.paragraph("• " + note)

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
            left = float(chart.width)
            while left > 0:
                left -= self.sheet.widths.get(column, COLUMN_WIDTH) / COLUMN_WIDTH * COLUMN_PIXELS
                column += 1

    def table(
        self,
        content: Any,
        formats: Mapping[Any, str] | str | None = None,
        beside: Ref | None = None,
        header: bool = True,
    ) -> Ref:
        """Rows or a formula, at the first free row or one column to the right of `beside`.

        `formats` gives number formats by header, over `style.COLUMN_FORMATS`; a single one serves a whole block.
        """
        row, column = (beside.row, beside.column + beside.width + 1) if beside else (self.row, 0)
        table = self.sheet.put(row, column, content)
        self.row = max(self.row, row + table.height)
        body = table[int(header) :, :]
        if body.height and isinstance(formats, str):
            self.sheet.styles += [(body, style.BODY.showing(formats)), (body[:, 0], style.BODY)]
        elif body.height:
            known = {**style.COLUMN_FORMATS, **(formats if isinstance(formats, Mapping) else {})}
            known = {str(key): number_format for key, number_format in known.items()}
            for at, title in enumerate(table[0, :].values()[0]):
                self.sheet.styles.append((body[:, at], style.BODY.showing(known.get(str(title)) if header else None)))
        if header:
            self.sheet.styles.append((table[0, :], style.HEADER))
            self._fit_header(table[0, :])
        return table

    def _fit_header(self, header: Ref) -> None:
        """Widen a column for a long word, which would break anywhere, and heighten the row for several words."""
        for column, title in enumerate(header.values()[0], header.column):
            width = max(self.sheet.widths.get(column, COLUMN_WIDTH), *(len(word) + 1 for word in str(title).split(" ")))
            if width > COLUMN_WIDTH:
                self.sheet.widths[column] = width
            lines = len(textwrap.wrap(str(title), int(width) - 1))
            if lines > 1:
                self.sheet.heights[header.row] = max(self.sheet.heights.get(header.row, 0), 15 * lines)
