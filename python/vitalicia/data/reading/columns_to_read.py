"""The steps from a table's headers to the columns that are read, each with its quantity and sex."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from vitalicia.data.reading import quantities
from vitalicia.data.reading.key_columns import Key, quantity_of
from vitalicia.data.reading.labels import UNKNOWN, words
from vitalicia.data.reading.layout import Block
from vitalicia.data.reading.request import Request
from vitalicia.data.reading.titles import Surroundings
from vitalicia.data.reading.value_columns import GridColumn, choose_columns, settle_sexes
from vitalicia.data.reading.vocabulary import heading_of, role_of
from vitalicia.data.reading.workbook import OLD_WORKBOOK_SHEETS
from vitalicia.messages import Text, listing, refusal, wording
from vitalicia.messages.words import fold
from vitalicia.results.arrays import Floats

_SYMBOLS: dict[str | None, str] = {"dx": "deaths", "nx": "population"}
CONTINUOUS_IMPROVEMENT = Text(
    "Los factores de mejora son λ, continuos: q(x,t) = q(x)·exp(−λ·(t − año base)).",
    "The improvement factors are λ, which are continuous: q(x,t) = q(x)·exp(−λ·(t − base year)).",
)


def columns_to_read(
    block: Block, keys: list[Key], found: list[GridColumn], ages: Floats | None, context: Surroundings, request: Request
) -> list[GridColumn]:
    by_row = any(key.role == "quantity" for key in keys)
    quantities.read_symbols(block, found)
    if ages is not None:
        quantities.name_by_identities(block, found, request)
        quantities.name_by_ratios(block, found)
    if fold(block.grid.name) in OLD_WORKBOOK_SHEETS:
        quantities.name_old_workbook_sexes(block, found, request)
    for column in found:
        column.derived &= not (column.per and column.quantity == request.quantity)
    columns = quantities.usable(block, found, ages, context, request)
    named = by_row or any(column.quantity for column in columns)
    if context.other_subject and not block.mapped and (context.down is not None or not named):
        raise refusal("reading.other_events", other_subject=context.other_subject)
    if not context.quantity and any(re.search(r"\b(causas?|cause|cie|icd)\b", words(key.name)) for key in keys):
        context = replace(context, quantity="deaths")
    aged = ages is not None or any(column.age for column in columns)
    if not columns or not (aged or named or context.quantity or request.quantity):
        return []
    if not by_row:
        if not named and not context.quantity:
            _refuse_passing_over(found, columns, request)
        across = np.array([column.age[0] if column.age else UNKNOWN for column in columns], dtype=float)
        columns = quantities.settle_quantities(
            block, columns, across if ages is None else ages[:, :1], context, request
        )
    if len({column.quantity for column in columns}) > 1:
        request.bears("quantity")
    unwanted = {
        c for c in columns if c.quantity != request.quantity and not c.shift and "select" not in str(c.quantity)
    }
    unwanted = unwanted if request.quantity and len(unwanted) < len(columns) else set()
    columns = [column for column in columns if column not in unwanted]
    settle_sexes(columns, request)
    columns = choose_columns(block, columns, request)
    kept = {column.at for column in (*columns, *unwanted)}
    lacking = {column.quantity for column in columns} in ({"deaths"}, {"population"}, {"exposure"})
    if lacking and request.column is None:
        request.guessed.update(column.label for column in found if column.at not in kept and not column.derived)
    if unread := list(dict.fromkeys(column.label for column in found if column.at not in kept)):
        request.bears("map", *["column"] * (request.column is None))
        request.note(f"Columnas no leídas: {listing(unread)}.", f"Columns not read: {listing(unread)}.")
    if any(c.quantity == "improvement" and ("λ" in fold(c.label) or "lambda" in fold(c.label)) for c in columns):
        request.notes.append(CONTINUOUS_IMPROVEMENT)
    return columns


def _refuse_passing_over(found: list[GridColumn], chosen: list[GridColumn], request: Request) -> None:
    """Columns that say nothing are not read in place of one whose header names what is asked for."""
    wanted = request.quantity or request.expected
    if wanted and (passed := [column for column in found if column.quantity == wanted and column not in chosen]):
        read = listing(column.label for column in chosen)
        request.disbelieve(wording("reading.column_passed_over", passed=passed[0].label, read=read, role=wanted))


def subjects(block: Block, names: Surroundings) -> set[str]:
    """The quantities that a table's own titles and headers name."""
    context = block.context.over(names)
    headings = (heading_of(text) for column in block.columns[:40] for text in block.header(column))
    named = {
        heading.quantity or _SYMBOLS.get(heading.symbol, heading.symbol) for heading in headings if not heading.derived
    }
    for column in block.columns[:4]:
        if role_of("".join(block.header(column)[-1:])) == "quantity":
            named |= {quantity_of(block.grid.values[code]) for code in np.unique(block.cells(column))[:100]}
    return set() if context.other_subject else set(filter(None, {context.quantity, *named}))
