"""Period life tables, complete or abridged, from counts, rates, probabilities or survivors."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.checks import check_amounts, paired_counts
from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.messages.words import SEXES, Options
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats
from vitalicia.tables.ending import beyond, beyond_note, can_be_extended, credible_open_rate, last_group, years_left
from vitalicia.tables.open_group import extrapolated_open_rate
from vitalicia.tables.rates import KINDS as KINDS
from vitalicia.tables.rates import crude_rates, probabilities_of_survivors
from vitalicia.tables.separation import constant_force_ax, separation_factors
from vitalicia.tables.stated import StatedRates, stated_rates

RADIX = 100_000.0
METHODS = Options(
    {"standard": ["estándar"], "coale_demeny": [], "constant_force": ["fuerza_constante"], "vba": []},
)


@dataclass(frozen=True, eq=False)
class LifeTable(Framed):
    """A life table. `notes` lists every repair and assumption made on the way.

    If it stops before the end of life, its last q is below 1, and Tx and ex count the years that our closure adds.
    They are NaN if it stops too young for that.
    """

    ages: Ages
    ax: Floats
    mx: Floats
    qx: Floats
    lx: Floats
    dx: Floats
    nLx: Floats
    Tx: Floats
    ex: Floats
    deaths: Floats | None = None
    population: Floats | None = None
    notes: tuple[Text, ...] = ()

    @property
    def px(self) -> Floats:
        return 1 - self.qx

    def expectancy(self, age: int) -> float:
        """ex at the start of one of the table's intervals."""
        rows = np.flatnonzero(self.ages.start == age)
        if not rows.size:
            raise refusal("tables.no_such_age", age=age)
        self.require_whole()
        return float(self.ex[rows[0]])

    def require_whole(self) -> None:
        if np.isnan(self.ex[0]):
            end = int(self.ages.start[-1] + (0 if self.ages.is_open else self.ages.width[-1]))
            raise refusal("tables.too_short", last_age=end - 1, end=end)

    def columns(self) -> dict[str, Any]:
        """The columns of `QX_TABLE`, less the counts if the table was not made from counts."""
        names = ("ax", "deaths", "population", "mx", "qx", "lx", "dx", "px", "nLx", "Tx", "ex")
        present = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        if np.isnan(self.ex[0]):
            present = {name: [None if cell != cell else cell for cell in one.tolist()] for name, one in present.items()}
        return {"age": self.ages.cells(), **present}


def life_table_from_counts(
    deaths: ArrayLike,
    population: ArrayLike,
    ages: Ages | Iterable[object] | None = None,
    method: str = "standard",
    radix: float = RADIX,
    sex: str = "total",
) -> LifeTable:
    """The table of m = deaths / mid-year population. The last group is open, unless the counts were cut short.

    >>> life_table_from_counts([50, 200], [1000, 1000], ["75-84", "85+"]).expectancy(85)
    5.0
    """
    died, exposed, axis = paired_counts(deaths, population, ages, "population", whole_life=True)
    method, (mx, notes) = METHODS(method), crude_rates(died, exposed, axis, needs_open_rate=False)
    axis, ending = (axis, []) if method == "vba" else last_group(mx, axis, exposed)
    if axis.is_open and method != "vba":
        mx, notes = crude_rates(died, exposed, axis)
    table = table_of_rates(StatedRates(mx, "mx", axis, (*notes, *ending)), method, radix, sex, exposed)
    return replace(table, deaths=died, population=exposed)


def life_table(
    values: ArrayLike,
    kind: str | None = None,
    ages: Ages | Iterable[object] | None = None,
    method: str = "standard",
    radix: float = RADIX,
    sex: str = "total",
) -> LifeTable:
    """The table of a column of `qx`, `mx` or `lx`: `kind`, or else a Series' name, or else qx.

    q = nm / (1 + (n − a)m) and L = n·l(x+n) + a·d (Preston, Heuveline and Guillot 2001, chapter 3). An open last
    group has L = l/m. A table that stops before age 99 keeps its rows, and its ex includes the closure's years.

    >>> life_table([0.5, 1], "qx", [100, 101]).expectancy(100)
    1.0
    """
    return life_table_as_stated(stated_rates(values, kind, ages, name="values"), method, radix, sex)


def life_table_as_stated(rates: StatedRates, method: str, radix: float, sex: str) -> LifeTable:
    return table_of_rates(rates if METHODS(method) == "vba" else rates.ended(), method, radix, sex)


def table_of_rates(
    rates: StatedRates,
    method: str = "standard",
    radix: float = RADIX,
    sex: str = "total",
    exposure: Floats | None = None,
) -> LifeTable:
    """The table of rates that have been checked, and whose last group is known to be open or closed."""
    method, sex = METHODS(method), SEXES(sex)
    if not 0 < radix < np.inf:
        raise InputError(
            "radix: debe ser mayor que cero, por ejemplo 100000.", "radix: it must be above zero, such as 100000."
        )
    if rates.kind == "qx":
        return _from_probabilities(rates.values, rates.ages, method, radix, sex, list(rates.notes))
    mx, ages, notes = rates.values, rates.ages, list(rates.notes)
    if method == "vba":
        notes, ages = notes + opening_notes(ages), ages.opened()
        width, ax = np.append(ages.width[:-1], 1.0), separation_factors(mx, ages, method, sex)
        return _assemble_as_vba(ages, ax, mx, np.minimum(width * mx / (1 + (width - ax) * mx), 1), radix, notes)
    ax, qx, high = probabilities_of_rates(mx, ages, method, sex)
    if not ages.is_open and (tail := beyond(qx, ages)) is not None:
        return _assemble_short(ages, ax, mx, qx, tail, radix, notes + high)
    notes, ages = notes + opening_notes(ages) + high, ages.opened()
    if mx[-1] < 1e-12:
        raise refusal("tables.open_rate_zero", age=ages.label(-1))
    rate, replaced = credible_open_rate(mx, ages, exposure)
    qx[-1], ax[-1] = 1, 1 / rate
    return _assemble(ages, ax, np.append(mx[:-1], rate), qx, radix, notes + replaced)


def probabilities_of_rates(
    mx: Floats, ages: Ages, method: str = "standard", sex: str = "total"
) -> tuple[Floats, Floats, list[Text]]:
    """ax and qx of each closed interval, and what to say of them. An open group's are those of one year."""
    width, notes = np.where(np.isinf(ages.width), 1.0, ages.width), []
    ax = separation_factors(mx, ages, method, sex)
    too_high = (ax * mx >= 1) & np.isfinite(ages.width) & (method != "constant_force")
    if too_high.any():
        ax = np.where(too_high, constant_force_ax(mx, width), ax)
        notes.append(wording("tables.rate_too_high", ages=ages.naming(too_high)))
    return ax, np.minimum(width * mx / (1 + (width - ax) * mx), 1), notes


def opening_notes(given: Ages) -> list[Text]:
    """The warning for a last group that is treated as open though it does not look it."""
    if given.is_open or (given.width[-1] == 1 and given.start[-1] >= 80):
        return []
    closed, opened = given.label(-1), given.opened().label(-1)
    return [wording("tables.last_group_opened", closed=closed, opened=opened)]


def _from_probabilities(qx: Floats, ages: Ages, method: str, radix: float, sex: str, notes: list[Text]) -> LifeTable:
    width = np.where(np.isinf(ages.width), 1.0, ages.width)
    ax = width / 2
    if method == "constant_force":
        ax = np.where(qx < 1, constant_force_ax(-np.log1p(-np.where(qx < 1, qx, 0)) / width, width), ax)
    else:
        # Infant ax depends on m0, which depends on ax; the map contracts fast.
        for _ in range(12):
            ax = separation_factors(qx / (width - (width - ax) * qx), ages, method, sex)
    mx = qx / (width - (width - ax) * qx)
    if method == "vba":
        return _assemble_as_vba(ages, ax, mx, qx, radix, notes)
    if not ages.is_open:
        if (tail := beyond(qx, ages)) is not None:
            return _assemble_short(ages, ax, mx, qx, tail, radix, notes)
        ax[-1], mx[-1] = width[-1] / 2, 2 / width[-1]
        if qx[-1] < 1:
            notes.append(table_ends_note(ages, qx[-1]))
    else:
        if not 0 < qx[-1] < 1 and not can_be_extended(ages):
            mx[-1] = np.nan
            notes.append(beyond_note(int(ages.start[-1]), np.empty(0)))
        elif not 0 < qx[-1] < 1:
            mx[-1], note = extrapolated_open_rate(mx[:-1], ages)
            notes.append(note)
        ax[-1] = 1 / mx[-1]
    return _assemble(ages, ax, mx, np.append(qx[:-1], 1.0), radix, notes)


def table_ends_note(ages: Ages, last_qx: float) -> Text:
    end = int(ages.start[-1] + ages.width[-1])
    return wording("tables.last_q_is_one", last_qx=last_qx, age=ages.label(-1), end=end)


def _assemble(ages: Ages, ax: Floats, mx: Floats, qx: Floats, radix: float, notes: list[Text]) -> LifeTable:
    lived = np.append(ages.width[:-1] * (1 - qx[:-1]), 0) + ax * qx
    return _with_survivors(ages, ax, mx, qx, lived, radix, notes)


def _assemble_short(
    ages: Ages, ax: Floats, mx: Floats, qx: Floats, tail: Floats, radix: float, notes: list[Text]
) -> LifeTable:
    notes = [*notes, beyond_note(int(ages.start[-1] + ages.width[-1]), tail)]
    return _with_survivors(ages, ax, mx, qx, ages.width * (1 - qx) + ax * qx, radix, notes, years_left(tail))


def _assemble_as_vba(ages: Ages, ax: Floats, mx: Floats, qx: Floats, radix: float, notes: list[Text]) -> LifeTable:
    """The old tool's L = n(l(x) + l(x+n))/2, with nobody left after the last row."""
    lived = np.append(ages.width[:-1] * (1 - qx[:-1] / 2), 0.5)
    return _with_survivors(ages, ax, mx, qx, lived, radix, notes)


def _with_survivors(
    ages: Ages, ax: Floats, mx: Floats, qx: Floats, lived: Floats, radix: float, notes: list[Text], left: float = 0.0
) -> LifeTable:
    """`lived` is L/l, and `left` the ex after the last row. Working backwards keeps ex defined where l is zero."""
    lx = radix * np.append(1.0, np.cumprod(1 - qx[:-1]))
    expectancy, backwards = left, []
    for years, q in zip(lived[::-1].tolist(), qx[::-1].tolist(), strict=True):
        expectancy = years + (1 - q) * expectancy
        backwards.append(expectancy)
    ex = np.array(backwards[::-1])
    return LifeTable(ages, ax, mx, qx, lx, lx * qx, lx * lived, lx * ex, ex, notes=tuple(notes))


def restore_life_table(ages: Ages, lx: Floats, ex: Floats) -> LifeTable | None:
    """The table that has these lx and ex, whichever method made them; None if rounding has left them at odds."""
    check_amounts(lx, ages, "lx")
    check_amounts(ex, ages, "ex")
    qx = probabilities_of_survivors(lx, ages)
    lived = ex - (1 - qx) * np.append(ex[1:], 0)
    if (lived <= 0).any():
        where = ages.naming(lived <= 0)
        raise refusal("tables.ex_disagrees", where=where)
    width = np.append(ages.width[:-1], 0)
    ax = np.where(qx > 1e-9, (lived - width * (1 - qx)) / np.where(qx > 0, qx, 1), width / 2)
    if ((ax < -1e-3) | (ax > width + 1e-3))[:-1].any():
        return None
    return _with_survivors(ages, ax, qx / lived, qx, lived, lx[0], [])
