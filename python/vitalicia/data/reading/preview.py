"""What was understood of a file, column by column, whether or not it could be read: for a preview."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from vitalicia.data.column_letters import column_letters
from vitalicia.data.counts import Counts
from vitalicia.data.reading.request import Request
from vitalicia.messages import InputError

_AS_MAPPED = {"part": "category", "locality": "category", "code": "category"}


class SurveyedColumn(NamedTuple):
    """`role` is as `map` names it, and empty for a column that is not read."""

    letter: str
    header: str
    examples: tuple[str, ...]
    role: str


@dataclass(frozen=True)
class Survey:
    """The counts, or why there are none; and the columns of the main table, or of the one at fault."""

    counts: Counts | None
    error: InputError | None
    columns: tuple[SurveyedColumn, ...] = ()
    guessed: bool = False  # a column was told by its values alone, or may be the deaths or people that are lacking
    cells: str = ""  # the table's range, if other tables of the file hold other things


def surveyed(request: Request, counts: Counts | None, error: InputError | None) -> Survey:
    tables = request.seen[-1:] if error else [table for table in request.seen if table.was_read]
    if not (table := max(tables, key=lambda table: table.block.size, default=None)):
        return Survey(counts, error)
    block, columns = table.block, []
    for at in block.columns:
        examples = [text for row in block.rows[:40] if (text := block.grid.text(row, at))]
        role = _AS_MAPPED.get(table.roles.get(at, ""), table.roles.get(at, ""))
        shown = tuple(dict.fromkeys(examples))[:3]
        columns.append(SurveyedColumn(column_letters(at), " ".join(block.header(at)), shown, role))
    held = {frozenset(role.partition("_")[0] for role in one.roles.values()) for one in request.seen if one.was_read}
    cells = f"{block.grid.name}!{block.address}".lstrip("!") if len(held) > 1 else ""
    return Survey(counts, error, tuple(columns), bool(request.guessed), cells)
