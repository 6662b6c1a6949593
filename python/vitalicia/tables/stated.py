"""A column of a table as its header and the user state it: turned into qx or mx, once it is known to be that."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.checks import LARGEST, as_vector, check_amounts
from vitalicia.data.human_mortality import check_groups, check_rates, check_survivors
from vitalicia.data.labelled import ages_of, is_series, per_how_many, quantity_of
from vitalicia.messages import Text, refusal, wording
from vitalicia.results.arrays import Floats
from vitalicia.tables.ending import COMPLETE_QX, WHOLE_END, last_group, looks_open, taken_as_closed
from vitalicia.tables.rates import KINDS, SPARSE_FROM_AGE, probabilities_of_survivors

_KIND_OF = {"qx": "qx", "px": "qx", "mx": "mx", "lx": "lx", "nLx": "lx"}
# `1qx` is a one-year probability even beside grouped ages, and `nqx` or `5qx` that of the whole group.
_SPAN = re.compile(r"\s*(n|1|5|10)[ _]?[qp]", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class StatedRates:
    """`kind` is `qx` or `mx`. With `is_last_unknown` the last q is 1 only because the column stops there."""

    values: Floats
    kind: str
    ages: Ages
    notes: tuple[Text, ...] = ()
    is_last_unknown: bool = False

    def ended(self) -> StatedRates:
        """With the last group open if that is what it is, though its label does not say so."""
        values, ages = self.values, self.ages
        if self.kind == "mx":
            ages, notes = last_group(values, ages)
            return replace(self, ages=ages, notes=(*self.notes, *notes))
        # An open group's q is 1, or that of one year. One above the last group's is a group's too.
        if ages.is_assumed_open and len(ages) > 1 and values[-2] < values[-1] < 1:
            ages, notes = taken_as_closed(ages)
            return replace(self, ages=ages, notes=(*self.notes, *notes))
        if ages.is_open or len(ages) < 2 or ages.start[-1] + ages.width[-1] >= WHOLE_END:
            return self
        if self.is_last_unknown and values[-1] == 1 and values[-2] < COMPLETE_QX:
            return replace(self, ages=ages.opened(assumed=True))
        if values.max() < 1 and looks_open(values / (1 - values / 2), ages):
            note = wording("tables.last_age_opened", age=ages.start[-1])
            return replace(self, ages=ages.opened(), notes=(*self.notes, note))
        return self


def stated_rates(
    values: ArrayLike,
    kind: str | None,
    ages: Ages | Iterable[object] | None,
    header: str = "",
    name: str = "",
    may_break: bool = False,
) -> StatedRates:
    """Read a column by its `header`, or a Series by its name. `kind` insists, but may not contradict them.

    With `may_break`, the column ends before the first old age whose value is missing or impossible.
    """
    header = header or (str(values.name or "") if is_series(values) else "")  # type: ignore[union-attr]
    quantity, insists, span = quantity_of(header) if header else "", kind is not None, _SPAN.match(header)
    kind = kind_stated(quantity, kind, header)
    column, labels = as_vector(values, name or kind), ages_of(ages, values=values)
    axis, notes = Ages.of(labels, len(column)), []
    scale = per_how_many(header) if kind != "lx" and np.nanmax(column, initial=0) > 1 else 1
    if scale > 1:
        # A closing 1 is printed as 1 in any scale.
        column = np.append(column[:-1] / scale, 1 if column[-1] == 1 and kind == "qx" else column[-1] / scale)
        notes.append(wording("tables.scale_of_header", header=header[:40], scale=scale))
    if may_break:
        broken = ~(column >= 0) | (column > (1 if kind == "qx" else LARGEST))
        usable = int(np.argmax(np.append(broken & (axis.start >= SPARSE_FROM_AGE), True))) or len(axis)
        notes += [wording("tables.rate_unusable", age=axis.label(usable))] if usable < len(axis) else []
        column, axis = column[:usable], axis[:usable]
    check_amounts(column, axis, name or kind)
    if kind == "qx" and (column > 1).any():
        raise refusal("tables.qx_above_one", where=axis.naming(column > 1))
    if kind == "lx":
        check_survivors(column, axis, quantity == "nLx")
        column = probabilities_of_survivors(column, axis)
    elif quantity == "px":
        column = 1 - column
    if kind == "qx" and span and span[1] == "1":
        column, axis = _between_pivots(column, axis, notes)
    is_given, result = insists or quantity in _KIND_OF, "mx" if kind == "mx" else "qx"
    if kind != "lx" and not (insists or span or axis.is_single):
        # Survival, or a column upside down, is the likelier slip.
        check_rates(column, result, axis)
        check_groups(column, kind, axis, is_given)
    notes += check_rates(column, result, axis, labels is not None, is_given, only_headed=not (insists or span))
    return StatedRates(column, result, axis, tuple(notes), kind == "lx" or labels is None)


def kind_stated(quantity: str, kind: str | None, header: str) -> str:
    """`qx`, `mx` or `lx`: what the header's `quantity` and the user's `kind` agree on."""
    own = _KIND_OF.get(quantity)
    if kind is None and own is None and quantity not in ("", "rate"):
        raise refusal("tables.header_is_no_rate", header=header[:40])
    if kind is not None and own not in (None, KINDS(kind)):
        raise refusal("tables.header_against_kind", header=header[:40], kind=KINDS(kind))
    return own or KINDS(kind or "qx")


def _between_pivots(qx: Floats, ages: Ages, notes: list[Text]) -> tuple[Floats, Ages]:
    """One-year q at some ages, with the log force of mortality joined by straight lines between them."""
    if ages.is_single:
        return qx, ages
    single, known = Ages.single(int(ages.start[-1] - ages.start[0]) + 1, int(ages.start[0])), qx < 1
    forces = np.log(np.maximum(-np.log1p(-qx[known]), 1e-12)) if known.any() else np.zeros(0)
    filled = -np.expm1(-np.exp(np.interp(single.start, ages.start[known], forces))) if known.any() else 0 * single.width
    filled[ages.start - ages.start[0]] = qx
    notes.append(wording("tables.pivots_interpolated"))
    return filled, single
