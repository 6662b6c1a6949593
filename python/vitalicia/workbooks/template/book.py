"""A workbook of live formulas whose results are stored with them.

XlsxWriter does not calculate, and previews, Protected View and LibreOffice all show the stored results. They are
worked out here from the formulas themselves, so the two cannot drift apart.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from vitalicia.data.column_letters import column_letters
from vitalicia.messages import Text
from vitalicia.workbooks import style
from vitalicia.workbooks.template.expression import Expression, Term, corners
from vitalicia.workbooks.template.functions import as_array
from vitalicia.workbooks.xlsx import format_properties

Place = tuple[int, int]


@dataclass(frozen=True)
class CellFormula:
    """As typed into the first cell that it fills, without the `=`. An `array` one has Ctrl+Shift+Enter."""

    text: str
    array: bool = False


def quoted(es: str, en: str) -> str:
    """A message as part of a formula, in which `{x}` stands for the value of x."""
    parts = re.split(r"\{(.*?)\}", str(Text(es, en)))
    return "&".join(part if at % 2 else '"' + part.replace('"', '""') + '"' for at, part in enumerate(parts) if part)


def first_of(*cases: tuple[str, str], otherwise: str = '""') -> str:
    """Nested IFs: the value of the first case whose test holds."""
    return "".join(f"IF({test},{value}," for test, value in cases) + otherwise + ")" * len(cases)


def fixed(address: str) -> str:
    """`$A$1:$B$9` for `A1:B9`."""
    return re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", address)


def area(row: int, column: int, height: int = 1, width: int = 1) -> str:
    """The address of a rectangle. As in the address, rows count from 1; columns count from 0."""
    first = f"{column_letters(column)}{row}"
    return first if height == width == 1 else f"{first}:{column_letters(column + width - 1)}{row + height - 1}"


def _places(first: Place, last: Place) -> Iterator[Place]:
    return ((row, column) for row in range(first[0], last[0] + 1) for column in range(first[1], last[1] + 1))


class _Waiting(Exception):
    """A formula needs cells that have not been worked out yet."""


class _EmptyText(str):
    """XlsxWriter takes a stored result that equals "" for no result, which readers then take for a blank or a zero."""

    def __eq__(self, other: object) -> bool:
        return other is self

    def __ne__(self, other: object) -> bool:
        return other is not self

    __hash__ = str.__hash__


class Tab:
    """A sheet. Cells wait here until the book is calculated; layout goes straight to XlsxWriter's `page`."""

    def __init__(self, book: Book, name: str) -> None:
        self.book, self.name, self.page = book, name, book.writer.add_worksheet(name)
        self.values: dict[Place, Any] = {}
        self.formulas: dict[Place, tuple[CellFormula, int, int]] = {}
        self.formats: dict[Place, Any] = {}

    def __getitem__(self, address: str) -> str:
        """A fixed reference for other sheets' formulas."""
        return f"'{self.name}'!{fixed(address)}"

    def put(self, address: str, content: Any, look: style.Style | None = None, name: str = "", **extra: Any) -> None:
        """Fill cells with a constant, a list of constants (row by row) or a formula. `extra` are XlsxWriter's."""
        ends = [corner.moved(0, 0) for corner in corners(address)]
        places = list(_places(ends[0], ends[-1]))
        if any(place in self.values or place in self.formulas for place in places):
            raise ValueError(f"{self[address]} is filled twice")
        if isinstance(content, CellFormula):
            top, left = ends[0]
            self.formulas.update({place: (content, place[0] - top, place[1] - left) for place in places})
        elif content is not None:
            constants = content if isinstance(content, list) else [content] * len(places)
            for place, value in zip(places, constants, strict=True):
                self.values[place] = str(value) if isinstance(value, Text) else value
        if look:
            self.formats.update(dict.fromkeys(places, self.book.format(look, **extra)))
        if name:
            self.book.define(name, self[address])

    def merge(self, address: str, content: Any, look: style.Style, name: str = "", **extra: Any) -> None:
        self.page.merge_range(address, "", self.book.format(look, **extra))
        self.put(address.partition(":")[0], content, look, name, **extra)

    def highlight(self, address: str, test: str, **properties: Any) -> None:
        """A conditional format, with `test` written for the first cell."""
        look = self.book.writer.add_format(properties)
        self.page.conditional_format(address, {"type": "formula", "criteria": "=" + test, "format": look})


class Book:
    def __init__(self, writer: Any) -> None:
        self.writer = writer
        self.tabs: dict[str, Tab] = {}
        self._names: dict[str, str] = {}
        self._formats: dict[Any, Any] = {}
        self._expressions: dict[tuple[Tab, CellFormula], Expression] = {}
        self._ranges: dict[tuple[Tab, Place, Place], Any] = {}

    def add(self, name: Text) -> Tab:
        self.tabs[str(name)] = Tab(self, str(name))
        return self.tabs[str(name)]

    def define(self, name: str, reference: str) -> None:
        if name in self._names:
            raise ValueError(f"{name} is defined twice")
        self._names[name] = reference
        self.writer.define_name(name, "=" + reference)

    def format(self, look: style.Style, **extra: Any) -> Any:
        key = (look, *extra.items())
        if key not in self._formats:
            self._formats[key] = self.writer.add_format(format_properties(look) | extra)
        return self._formats[key]

    def finish(self) -> None:
        """Work out every formula and write all the cells."""
        with np.errstate(all="raise", under="ignore"):
            for tab in self.tabs.values():
                for place in tab.formulas:
                    self._calculate(tab, place)
        for tab in self.tabs.values():
            for place in tab.values.keys() | tab.formats.keys():
                self._write(tab, place)

    def _write(self, tab: Tab, place: Place) -> None:
        value, look = tab.values.get(place), tab.formats.get(place)
        if place not in tab.formulas:
            # write() would take text for a formula or a link.
            (tab.page.write_string if isinstance(value, str) else tab.page.write)(*place, value, look)
            return
        formula, down, across = tab.formulas[place]
        text, stored = (
            "=" + self._expressions[tab, formula].spelled(down, across),
            _EmptyText() if value == "" else value,
        )
        if formula.array:
            tab.page.write_array_formula(*place, *place, text, look, stored)
        else:
            tab.page.write_formula(*place, text, look, stored)

    def _calculate(self, tab: Tab, place: Place) -> None:
        """Depth first, on a stack of our own: a chain of formulas runs deeper than Python's."""
        stack, started = [(tab, place)], set()
        while stack:
            tab, place = stack[-1]
            if place in tab.values:
                stack.pop()
                continue
            started.add((tab, place))
            formula, down, across = tab.formulas[place]
            if (tab, formula) not in self._expressions:
                self._expressions[tab, formula] = Expression(formula.text, partial(self._reader, tab))
            try:
                value = self._expressions[tab, formula].value(down, across)
            except _Waiting as waiting:
                if started.intersection(waiting.args):
                    raise ValueError(f"circular reference in {formula.text}") from None
                stack += waiting.args
            else:
                tab.values[place] = value.item() if isinstance(value, np.generic) else 0 if value is None else value

    def _reader(self, home: Tab, reference: str) -> Term:
        reference = self._names.get(reference, reference)
        tab = self.tabs[reference.split("'")[1]] if "!" in reference else home
        first, *last = corners(reference)
        if last:
            return lambda down, across: self._range(tab, first.moved(down, across), last[0].moved(down, across))

        def cell(down: int, across: int) -> Any:
            place = first.moved(down, across)
            if place not in tab.values and place in tab.formulas:
                raise _Waiting((tab, place))
            return tab.values.get(place)

        return cell

    def _range(self, tab: Tab, first: Place, last: Place) -> Any:
        if (tab, first, last) not in self._ranges:
            places = list(_places(first, last))
            if missing := [(tab, place) for place in places if place in tab.formulas and place not in tab.values]:
                raise _Waiting(*reversed(missing))
            cells = as_array([tab.values.get(place) for place in places])
            self._ranges[tab, first, last] = cells.reshape(last[0] - first[0] + 1, -1)
        return self._ranges[tab, first, last]


class Columns:
    """Named columns with the same rows, on any sheets.

    In a formula `[qx]` is this row's cell, `[qx-1]` the one above, `[qx@0]` the first and `[qx:]` the whole column.
    """

    def __init__(self, height: int) -> None:
        self.height = height
        self.tops: dict[str, tuple[Tab, int, int]] = {}

    def place(self, tab: Tab, row: int, column: int, keys: str) -> None:
        """Set columns side by side, with their first cells in `row`."""
        self.tops.update({key: (tab, row, at) for at, key in enumerate(keys.split(), column)})

    def whole(self, key: str) -> str:
        tab, row, column = self.tops[key]
        return tab[area(row, column, self.height)]

    def fill(
        self, key: str, formula: str, rows: slice = slice(None), look: style.Style | None = None, array: bool = False
    ) -> None:
        tab, top, column = self.tops[key]
        filled = range(self.height)[rows]
        tab.put(
            area(top + filled.start, column, len(filled)),
            CellFormula(self.spell(formula, tab, filled.start), array),
            look,
        )

    def spell(self, formula: str, home: Tab | None = None, row: int = 0) -> str:
        """`formula` as typed on the sheet `home`, for one of the rows."""

        def reference(found: re.Match[str]) -> str:
            key, part = found[1], found[2]
            tab, top, column = self.tops[key]
            if part == ":" or part.startswith("@"):
                address = fixed(area(top, column, self.height) if part == ":" else area(top + int(part[1:]), column))
            else:
                address = area(top + row + int(part or 0), column)
            return address if tab is home else f"'{tab.name}'!{address}"

        return re.sub(r"\[(\w+)(:|[-+@]\d+|)\]", reference, formula)
