"""The age axis: consecutive intervals, of which the last may be open."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE, AgeLabel, parse_age_label
from vitalicia.messages import InputError, listing, refusal
from vitalicia.results.arrays import Flags, Floats, Integers

# Up to this many, a bad label among them is the likelier fault, and is named.
_MOST_LABELS = 1000


@dataclass(frozen=True, eq=False)
class Ages:
    """Intervals [start, start + width) with no gaps. An open last group has infinite width.

    `is_assumed_open` if no label said so, and so the values may show otherwise.
    """

    start: Integers
    width: Floats
    is_assumed_open: bool = False

    @classmethod
    def single(cls, count: int, first: int = 0) -> Ages:
        check_age_count(count, first)
        return cls(np.arange(first, first + count), np.ones(count))

    @classmethod
    def from_labels(cls, labels: Iterable[object]) -> Ages:
        """Read numbers or labels. A bare last age is one year wide after single ages, and open after groups."""
        cells: list[Any] = labels.tolist() if isinstance(labels, np.ndarray) else list(labels)
        if _are_single_ages(cells):
            return cls.single(len(cells), int(cells[0]))
        if len(cells) > _MOST_LABELS:
            check_age_count(len(cells))
        parsed = [_parse(label, position) for position, label in enumerate(cells, 1)]
        if not parsed:
            raise InputError("no hay ninguna edad. Seleccione las edades.", "there are no ages. Select the ages.")
        widths = [_width(this, following) for this, following in pairwise(parsed)]
        _refuse_lost_rows(parsed, widths)
        widths.append(parsed[-1].width or (math.inf if widths and widths[-1] > 1 else 1.0))
        is_assumed = parsed[-1].width is None and math.isinf(widths[-1])
        return cls(np.array([label.start for label in parsed]), np.array(widths, dtype=float), is_assumed)

    @classmethod
    def of(cls, ages: Ages | Iterable[object] | None, count: int) -> Ages:
        """The axis for `count` values, from whatever a caller gave; None means 0, 1, 2, …"""
        if ages is None:
            return cls.single(count)
        axis = ages if isinstance(ages, Ages) else cls.from_labels(ages)
        if len(axis) != count:
            raise refusal("data.ages_and_values_differ", axis_count=len(axis), count=count)
        return axis

    def __len__(self) -> int:
        return len(self.start)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Ages)
            and np.array_equal(self.start, other.start)
            and np.array_equal(self.width, other.width)
        )

    def __getitem__(self, rows: slice) -> Ages:
        return Ages(self.start[rows], self.width[rows])

    @property
    def is_open(self) -> bool:
        return math.isinf(self.width[-1])

    @property
    def is_single(self) -> bool:
        """Whether every closed interval is one year wide."""
        return bool(np.all(self.width[np.isfinite(self.width)] == 1))

    def closed(self) -> Ages:
        """The same ages with the last group as wide as the one before."""
        return Ages(self.start, np.append(self.width[:-1], self.width[-2]))

    def opened(self, assumed: bool = False) -> Ages:
        """The same ages with the last group open."""
        return Ages(self.start, np.append(self.width[:-1], math.inf), assumed)

    def label(self, row: int) -> str:
        """`65`, `65-69` or `85+`, for a message."""
        start, width = int(self.start[row]), self.width[row]
        if math.isinf(width):
            return f"{start}+"
        return str(start) if width == 1 else f"{start}-{start + int(width) - 1}"

    def naming(self, flagged: Flags) -> str:
        """The flagged ages as a short list, for a message."""
        return listing(self.label(int(row)) for row in np.flatnonzero(flagged))

    def cells(self) -> list[int | str]:
        """An age column that look-ups can use and `from_labels` reads back: numbers, but for a wide last group."""
        column: list[int | str] = list(self.start.tolist())
        if self.width[-1] != 1 or (len(self) > 1 and self.width[-2] != 1):
            column[-1] = self.label(-1) if self.width[-1] != 1 else f"{column[-1]}-{column[-1]}"
        return column


def check_age_count(count: int, first: int = 0) -> None:
    if first + count - 1 > OLDEST_AGE:
        raise refusal("data.more_values_than_ages", count=count, oldest_age=OLDEST_AGE)


def _are_single_ages(labels: list[Any]) -> bool:
    """The usual case, which needs no label to be parsed."""
    if not labels or not set(map(type, labels)) <= {int, float} or not 0 <= labels[0] <= OLDEST_AGE + 1 - len(labels):
        return False
    return labels == list(range(int(labels[0]), int(labels[0]) + len(labels)))


def _parse(label: object, position: int) -> AgeLabel:
    parsed = parse_age_label(label)
    if parsed is not None:
        return parsed
    shown = "" if label is None else str(label)[:40]
    if isinstance(label, int | float) and 30_000 < label < 60_000:
        raise refusal("data.age_is_a_date", position=position, shown=shown)
    raise refusal("data.age_not_understood", position=position, shown=shown)


def _width(this: AgeLabel, following: AgeLabel) -> float:
    gap = following.start - this.start
    if gap <= 0 or (this.width is not None and this.width > gap):
        raise refusal("data.age_out_of_order", start=following.start, other_start=this.start)
    if this.width is not None and this.width < gap:
        raise _gap(this.start + int(this.width), following.start)
    return float(gap)


def _refuse_lost_rows(parsed: list[AgeLabel], widths: list[float]) -> None:
    """A bare age that spans more than both its equal neighbours is a deleted row, not a group."""
    for row in range(1, len(widths) - 1):
        if parsed[row].width is None and widths[row] > widths[row - 1] == widths[row + 1]:
            raise _gap(parsed[row].start + int(widths[row - 1]), parsed[row + 1].start)


def _gap(missing: int, following: int) -> InputError:
    return refusal("data.age_missing", missing=missing, following=following)
