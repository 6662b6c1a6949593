"""Select tables as textbooks, the CMI and the SOA print them, rearranged by attained age."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from vitalicia.data.age_labels import parse_age_label
from vitalicia.data.ages import Ages
from vitalicia.data.select_rows import age_shifts, row_meaning
from vitalicia.messages import listing, refusal
from vitalicia.messages.words import fold
from vitalicia.results.arrays import Floats, Integers

_LEAD = r"(?:dur\w*?\d+\+?)?(1,?000)?"
_SELECT = re.compile(_LEAD + r"([ql])\[x(?:-(\d\d?))?\](?:\+(\d\d?))?")
_ULTIMATE = re.compile(_LEAD + r"([ql])x(?:\+(\d\d?))?")
_NUMBERED = re.compile(r"(?:dur[a-z]*|ano|year)?(\d\d?)")
_ULTIMATE_WORD = re.compile(r"ult(imate|im[ao]s?)?(rates?|qx?)?|(?:dur[a-z]*)?\d\d?\+")
_ATTAINED = re.compile(r"x\+\d\d?|att(ained)?(age)?|edadalcanzada|ult(imate)?age")


class _Column(NamedTuple):
    """In the row of age x, it is of a life aged x + `offset`, `duration` years after selection; None is ultimate."""

    at: int
    offset: int
    duration: int | None


def _word(header: Any) -> str:
    return re.sub(r"[\s_{}().*·]+", "", fold(str(header)[:60]).removesuffix(".0")).replace("−", "-").replace("–", "-")


def printed_select(
    headers: Sequence[Any], cells: Callable[[int], Sequence[Any]], numbers: Callable[[int], Floats]
) -> tuple[dict[str, Floats], Ages] | None:
    """The columns `qx`, `select_0`, … and their ages; None if the headers are not those of a select table."""
    words = [_word(header) for header in headers]
    numbered = [(at, int(match[1])) for at, word in enumerate(words) if at and (match := _NUMBERED.fullmatch(word))]
    symbols = {at: match for at, word in enumerate(words) if (match := _SELECT.fullmatch(word))}
    ultimates = {at: match for at, word in enumerate(words) if (match := _ULTIMATE.fullmatch(word))}
    named = [at for at, word in enumerate(words) if _ULTIMATE_WORD.fullmatch(word)]
    if not (symbols or any(match[3] for match in ultimates.values()) or len(numbered) + len(named) > 1):
        return None
    if not symbols and len(ultimates) > 1 and not all(match[3] for match in ultimates.values()):
        return None
    unclear = refusal("tables.select_layout", headers=listing(header for header in headers if header is not None))
    matches = [*symbols.values(), *ultimates.values()]
    letter = "q" if not matches or any(match[2] == "q" for match in matches) else "l"
    select = [
        _Column(at, int(match[4] or 0) - int(match[3] or 0), int(match[4] or 0))
        for at, match in symbols.items()
        if match[2] == letter
    ] or [_Column(at, number - numbered[0][1], number - numbered[0][1]) for at, number in numbered]
    ultimate = [_Column(at, int(match[3] or 0), None) for at, match in ultimates.items() if match[2] == letter]
    ages = _ages(cells(0))
    attained = next((_ages(cells(at)) for at, word in enumerate(words) if at and _ATTAINED.fullmatch(word)), None)
    if not ultimate and named and numbered and not symbols and attained is None:
        # The SOA counts durations from 1 along the row of the age at issue. From 0, a row may be an attained age.
        first, longest, settled = (numbers(at) for at in (select[0].at, select[-1].at, named[0]))
        if not (meaning := row_meaning(str(headers[0]), first, longest, settled, selected=numbered[0][1] == 1)):
            raise unclear
        *shifts, final = age_shifts(meaning, len(select))
        select = [column._replace(offset=column.offset + shift) for column, shift in zip(select, shifts, strict=True)]
        ultimate = [_Column(named[0], final, None)]
    elif not ultimate and named:
        ultimate = (
            [_Column(named[0], select[-1].offset + (select[-1].offset > 0 or len(select) == 1), None)] if select else []
        )
    if len(ultimate) != 1 or [column.duration for column in select] != list(range(len(select))):
        raise unclear
    if not symbols and numbered[:1] and numbered[0][1] > 1:
        raise unclear
    scale = 1000 if any(match[1] for match in matches) else 1
    placed = [(ages + column.offset, numbers(column.at) / scale) for column in select]
    last = (ages + ultimate[0].offset if attained is None else attained, numbers(ultimate[0].at) / scale)
    return _by_attained_age([*placed, last], letter)


def _ages(cells: Sequence[Any]) -> Floats:
    labels = [parse_age_label(cell.strip("[] ") if isinstance(cell, str) else cell) for cell in cells]
    return np.array([np.nan if label is None else label.start for label in labels], dtype=float)


def _by_attained_age(placed: list[tuple[Floats, Floats]], letter: str) -> tuple[dict[str, Floats], Ages]:
    """`placed` has the attained ages and the values of each duration, and then of the ultimate column."""
    period = len(placed) - 1
    grid = np.full((400, period + 1), np.nan)
    for duration, (ages, values) in enumerate(placed):
        known = ~np.isnan(values)
        rows: Integers = ages[known & (ages >= 0)].astype(np.int64)
        if np.isnan(ages[known]).any() or (np.diff(rows) <= 0).any() or not len(rows):
            raise refusal("tables.select_ages")
        grid[rows, duration] = values[known & (ages >= 0)]
    if letter == "l":
        following = grid[1:, np.minimum(np.arange(period + 1) + 1, period)]
        grid = 1 - following / np.where(grid[:-1] > 0, grid[:-1], np.nan)
    select = np.column_stack([np.roll(grid[:, k], -k) for k in range(period)] or [np.full(len(grid), np.nan)])
    # A row that starts after its first year belongs to no age at selection.
    select[np.isnan(select[:, 0])] = np.nan
    ultimate, selected = grid[:, period].copy(), np.flatnonzero(~np.isnan(select[:, 0]))
    given = np.flatnonzero(~np.isnan(ultimate))
    if not len(given):
        raise refusal("tables.select_ages")
    # Ages too young for an ultimate rate take that of the longest duration that reaches them.
    for duration in reversed(range(period)):
        ultimate[: given[0]] = np.where(np.isnan(ultimate), grid[:, duration], ultimate)[: given[0]]
    first, end = int(min(given[0], selected.min(initial=given[0]))), given[-1] + 1
    columns = {"qx": ultimate[first:end]} | {f"select_{k}": select[first:end, k] for k in range(period)}
    return columns, Ages.single(int(end - first), first)
