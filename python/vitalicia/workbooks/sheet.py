"""A sheet as plain description: values, live formulas, styles and charts, for any host to draw."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from vitalicia.data.column_letters import column_letters
from vitalicia.messages import Text, refusal
from vitalicia.messages.flags import without_flags
from vitalicia.workbooks.style import Style

MOST_ROWS, MOST_COLUMNS, LONGEST_NAME = 1_048_576, 16_384, 31
# Charts are placed by cell and sized in pixels, so hosts must agree on these.
COLUMN_WIDTH, COLUMN_PIXELS, ROW_PIXELS = 13.0, 96, 20
_PLAIN = {float, int, str}


@dataclass(frozen=True)
class Ref:
    """A rectangle of cells, counted from zero."""

    sheet: Sheet
    row: int
    column: int
    height: int = 1
    width: int = 1

    def address(self) -> str:
        """`$A$1` or `$A$1:$B$9`, without the sheet."""
        first = f"${column_letters(self.column)}${self.row + 1}"
        if self.height == self.width == 1:
            return first
        return f"{first}:${column_letters(self.column + self.width - 1)}${self.row + self.height}"

    def values(self) -> list[list[Any]]:
        if self.sheet.long_rows:
            read = self.sheet.long_rows[self.row : self.row + self.height]
            return [list(row[self.column : self.column + self.width]) for row in read]
        columns = range(self.column, self.column + self.width)
        get, rows = self.sheet.cells.get, range(self.row, self.row + self.height)
        return [[get((row, column)) for column in columns] for row in rows]

    def __getitem__(self, part: tuple[int | slice, int | slice]) -> Ref:
        """A part, indexed as an array is: `table[1:, 0]` is the first column less its header."""
        rows, columns = (range(size)[index] for size, index in zip((self.height, self.width), part, strict=True))
        rows = rows if isinstance(rows, range) else range(rows, rows + 1)
        columns = columns if isinstance(columns, range) else range(columns, columns + 1)
        return Ref(self.sheet, self.row + rows.start, self.column + columns.start, len(rows), len(columns))

    @property
    def keys(self) -> list[Any]:
        """The headers in the first row, as the functions name them."""
        titles = enumerate(self[0, :].values()[0], self.column)
        return [self.sheet.keys.get((self.row, column), title) for column, title in titles]

    def under(self, key: object) -> Ref:
        """The cells below one of the headers."""
        return self[1:, self.keys.index(key)]


@dataclass(frozen=True)
class Call:
    """One of our worksheet functions, with arguments that are references, other calls, constants or None.

    `value` is the result, where it is known already.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    value: Any = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Builtin:
    """A formula of built-in functions, in English with commas, such as `INDEX({0},MATCH({1},{2},0))`.

    Text goes in `arguments`, never in `template`. `value` is the result, for hosts that do not calculate.
    """

    template: str
    arguments: tuple[Any, ...]
    value: Any


def call(function: Callable[..., Any], *arguments: Any, **named: Any) -> Call:
    later = [named.pop(name, None) for name in list(inspect.signature(function).parameters)[len(arguments) :] if named]
    if named:
        raise TypeError(f"{function.__name__} has no argument {min(named)}")
    return Call(function, (*arguments, *later))


def joined(*parts: Any) -> Builtin:
    """Texts, whole numbers and cells, end to end."""
    value = "".join("" if part is None else str(part).removesuffix(".0") for part in map(evaluate, parts))
    return Builtin("&".join(f"{{{at}}}" for at in range(len(parts))), parts, value)


def look_up(key: Any, keys: Ref, values: Ref) -> Builtin:
    """The value beside `key`, from two columns."""
    row = [cells[0] for cells in keys.values()].index(evaluate(key))
    return Builtin("INDEX({0},MATCH({1},{2},0))", (values, key, keys), values.values()[row][0])


def evaluate(term: Any) -> Any:
    """What a spreadsheet would compute for `term`."""
    if isinstance(term, Ref):
        return term.values()[0][0] if term.height == term.width == 1 else term.values()
    if isinstance(term, Call) and term.value is None:
        return term.function(*map(evaluate, term.arguments))
    return term.value if isinstance(term, Builtin | Call) else _cell_value(term)


@dataclass(frozen=True)
class Dialect:
    """How a host spells a formula."""

    separator: str = ","
    sheet_reference: str = "'{sheet}'!{address}"
    function_name: Callable[[str], str] = str

    def formula(self, term: Any, on: Sheet) -> str:
        return "=" + self._spell(term, on)

    def reference(self, ref: Ref) -> str:
        return self.sheet_reference.format(sheet=ref.sheet.name.replace("'", "''"), address=ref.address())

    def _spell(self, term: Any, on: Sheet) -> str:
        term = _cell_value(term)
        if isinstance(term, Ref):
            return term.address() if term.sheet is on else self.reference(term)
        if isinstance(term, Call):
            arguments = self.separator.join(self._spell(argument, on) for argument in term.arguments)
            return f"{self.function_name(term.function.__name__)}({arguments.rstrip(self.separator)})"
        if isinstance(term, Builtin):
            spelled = (self._spell(argument, on) for argument in term.arguments)
            return term.template.replace(",", self.separator).format(*spelled)
        if isinstance(term, bool):
            return "TRUE()" if term else "FALSE()"
        if isinstance(term, str):
            return '"' + term.replace('"', '""') + '"'
        return "" if term is None else repr(term).upper()


@dataclass(frozen=True)
class Series:
    name: str | Text
    x: Ref
    y: Ref
    mark: Literal["line", "dashed", "points"] = "line"
    color: str | None = None  # None takes the next of `style.SERIES_COLORS`
    label: Ref | None = None  # a cell that holds the name, which the legend then follows


@dataclass(frozen=True)
class Chart:
    """`xy` has a numeric x axis. `columns`, `bars` and `pyramid` (overlapping bars, one side negative) have labels."""

    title: str | Text
    series: tuple[Series, ...]
    kind: Literal["xy", "columns", "bars", "pyramid"] = "xy"
    x_title: str | Text = ""
    y_title: str | Text = ""
    log_y: bool = False
    y_format: str = "General"
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    width: int = 6 * COLUMN_PIXELS - 10
    height: int = 16 * ROW_PIXELS

    def __post_init__(self) -> None:
        # One text such as "85+" makes Excel plot the whole series against 1, 2, 3, …
        across = (cell for series in self.series for row in series.x.values() for cell in row)
        if self.kind == "xy" and any(isinstance(cell, str) for cell in across):
            raise TypeError("the x range of an xy chart must hold numbers only: leave the open age group out")


@dataclass(frozen=True)
class Validation:
    """What an input cell accepts: one of `choices`, or a number within `between`."""

    choices: tuple[str, ...] = ()
    between: tuple[float, float] | None = None


@dataclass(eq=False)
class Sheet:
    """`cells` holds every value shown, formulas' results too. Later styles replace earlier ones."""

    name: str
    cells: dict[tuple[int, int], Any] = field(default_factory=dict, repr=False)
    keys: dict[tuple[int, int], Any] = field(default_factory=dict, repr=False)  # of the headers that are reworded
    long_rows: Sequence[Sequence[Any]] = field(default=(), repr=False)  # from A1, in place of `cells`, if only read
    constants: list[Ref] = field(default_factory=list, repr=False)
    formulas: list[tuple[Ref, Ref | Call | Builtin]] = field(default_factory=list, repr=False)
    styles: list[tuple[Ref, Style]] = field(default_factory=list, repr=False)
    merged: list[Ref] = field(default_factory=list, repr=False)
    validations: list[tuple[Ref, Validation]] = field(default_factory=list, repr=False)
    prompts: list[tuple[Ref, str]] = field(default_factory=list, repr=False)  # shown while the cell is selected
    heat_maps: list[Ref] = field(default_factory=list, repr=False)  # blue below zero, white at zero, red above
    charts: list[tuple[Ref, Chart]] = field(default_factory=list, repr=False)
    names: list[tuple[str, Ref]] = field(default_factory=list, repr=False)  # defined for the whole workbook
    links: list[tuple[Ref, Ref]] = field(default_factory=list, repr=False)  # a cell of text, and where it leads
    widths: dict[int, float] = field(default_factory=dict, repr=False)  # in characters; else COLUMN_WIDTH
    heights: dict[int, float] = field(default_factory=dict, repr=False)  # in points

    @classmethod
    def existing(cls, name: str, rows: Sequence[Sequence[Any]], row: int = 0, column: int = 0) -> Ref:
        """Cells that are already in the user's workbook, for new formulas to refer to. They are never drawn."""
        return cls(name).put(row, column, rows)

    def put(self, row: int, column: int, content: Any, style: Style | None = None) -> Ref:
        """Place a constant, rows of constants, or a formula. Text is always text, even if it starts with `=`.

        A formula is evaluated at once, which gives its size and fails before anything is drawn.
        """
        result = evaluate(content)
        result = result.tolist() if isinstance(result, np.ndarray) else result
        rows = result if isinstance(result, list | tuple) else [[result]]
        ref = Ref(self, row, column, len(rows), max(map(len, rows)))
        if row + ref.height > MOST_ROWS or column + ref.width > MOST_COLUMNS:
            raise refusal("sheets.does_not_fit", height=ref.height)
        for down, values in enumerate(rows, row):
            for across, value in enumerate(values, column):
                if (down, across) in self.cells:
                    raise ValueError(f"{self.name}!{Ref(self, down, across).address()} is described twice")
                self.cells[down, across] = (
                    value if type(value) in _PLAIN and value == value and value else _stored(value)
                )
        if isinstance(content, Ref | Call | Builtin):
            self.formulas.append((ref, content))
        else:
            self.constants.append(ref)
        if style:
            self.styles.append((ref, style))
        return ref

    def extent(self) -> Ref:
        """From A1 to the last cell that a value or a chart covers."""
        corners = list(self.cells) + [
            (at.row + chart.height // ROW_PIXELS, at.column + chart.width // COLUMN_PIXELS) for at, chart in self.charts
        ]
        corners += [(ref.row, ref.column + ref.width - 1) for ref in self.merged]
        rows, columns = zip((0, 0), *corners, strict=True)
        return replace(Ref(self, 0, 0), height=max(rows) + 1, width=max(columns) + 1)


def _stored(value: Any) -> Any:
    """Empty text is a blank, as hosts read it."""
    return None if (value := _cell_value(value)) == "" else value


def _cell_value(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value != value:
        return None
    return without_flags(str(value)) if isinstance(value, Text) else value


def give_free_names(sheets: Iterable[Sheet], taken: Iterable[str] = ()) -> None:
    """Rename sheets so that each name is legal and new to the workbook. References follow."""
    used = {name.casefold() for name in taken} | {"history"}
    for sheet in sheets:
        base = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", sheet.name)[:LONGEST_NAME].strip() or "Vitalicia"
        name, count = base, 1
        while name.casefold() in used:
            count += 1
            name = f"{base[: LONGEST_NAME - len(str(count)) - 3].rstrip()} ({count})"
        sheet.name = name
        used.add(name.casefold())
