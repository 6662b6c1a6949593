"""Reading a range laid out as `vitalicia read` and the Import button write it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.counts import COLUMNS, KEYS, Counts
from vitalicia.formulas.cells import Grid, cell_types, grid, is_blank, position, refuse_error
from vitalicia.formulas.convert import numeric_cells
from vitalicia.messages import InputError, refusal
from vitalicia.messages.words import SEXES, Options
from vitalicia.results.arrays import Flags
from vitalicia.workbooks.headings import HEADINGS, QUANTITIES

_SEXES = Options({**SEXES.synonyms, "unknown": ["no especificado"]})
_HEADERS = Options({key: [HEADINGS[key]] for key in COLUMNS})
# Several cells read the same rows. The tuple is held with its counts, so that no other object can be taken for it.
_recent: deque[tuple[Any, Counts]] = deque(maxlen=4)


def is_tidy_header(row: Any) -> bool:
    return tuple(map(_HEADERS.find, row[: len(COLUMNS)])) == COLUMNS


def tidy_counts(value: Any) -> Counts:
    """The seven columns of `Counts`, with or without their header. Users edit these cells, so each is checked."""
    if isinstance(value, Counts):
        return value
    for earlier, counts in tuple(_recent):
        if earlier is value:
            return counts
    rows = grid(value)
    # TRUE equals 1, so a range that has one is always read afresh.
    key = None if bool in cell_types(rows) else tuple(map(tuple, rows[is_tidy_header(rows[0]) :]))
    counts = next((counts for earlier, counts in tuple(_recent) if earlier == key), None) or _checked(rows)
    if key:
        _recent.appendleft((value if isinstance(value, tuple) and value == key else key, counts))
    return counts


def _checked(rows: Grid) -> Counts:
    first = int(is_tidy_header(rows[0]))
    if len(rows[0]) != len(COLUMNS) or len(rows) == first:
        raise refusal("formulas.tidy_columns", columns=", ".join(COLUMNS))
    cells = dict(zip(COLUMNS, zip(*rows[first:], strict=True), strict=True))

    def words(name: str, read: Callable[[Any], str]) -> list[str]:
        known = {}
        for cell in dict.fromkeys(cells[name]):
            try:
                refuse_error(cell)
                known[cell] = read(cell)
            except InputError as error:
                raise error.within(position(first + cells[name].index(cell), COLUMNS.index(name))) from None
        return [known[cell] for cell in cells[name]]

    def refuse(wrong: Flags, name: str, es: str, en: str) -> None:
        if wrong.any():
            raise InputError(es, en).within(position(first + int(np.argmax(wrong)), COLUMNS.index(name)))

    columns: dict[str, Any] = {
        "region": words("region", _text),
        "sex": words("sex", _SEXES),
        "quantity": words("quantity", lambda cell: QUANTITIES.find(cell) or _text(cell)),
    }
    for name, least, most in (("year", 1, 3000), ("age", 0, OLDEST_AGE), ("width", 1, OLDEST_AGE)):
        found = columns[name] = numeric_cells(cells[name], first, COLUMNS.index(name))
        wrong = (found < least) | (found > most) | (found % 1 > 0)
        refuse(wrong, name, f"use un entero de {least} a {most}.", f"use a whole number from {least} to {most}.")
    found = columns["value"] = numeric_cells(cells["value"], first, COLUMNS.index("value"))
    negative = (found < 0) & (np.array(columns["quantity"]) != "improvement")
    refuse(
        np.isnan(found) | negative,
        "value",
        "está vacía o es negativa. Corríjala.",
        "it is blank or negative. Correct it.",
    )
    counts = Counts.from_rows(zip(*(columns[name] for name in COLUMNS), strict=True))
    repeated = counts.frame.duplicated(KEYS).to_numpy()
    refuse(
        repeated, "value", "esta fila repite otra anterior. Quite una.", "this row repeats an earlier one. Remove one."
    )
    return counts


def _text(cell: Any) -> str:
    return "" if is_blank(cell) else str(cell).strip()
