"""Period life tables, complete or abridged, from counts, rates, probabilities or survivors."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.checks import as_vector, check_amounts, paired_counts
from vitalicia.data.labelled import ages_of
from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.messages.words import SEXES, Options
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats
from vitalicia.tables.open_group import extrapolated_open_rate
from vitalicia.tables.rates import check_probabilities, crude_rates, probabilities_of_survivors
from vitalicia.tables.separation import constant_force_ax, separation_factors

RADIX = 100_000.0
METHODS = Options(
    {"standard": ["estándar"], "coale_demeny": [], "constant_force": ["fuerza_constante"], "vba": []},
)
KINDS = Options({"qx": [], "mx": [], "lx": []})


@dataclass(frozen=True, eq=False)
class LifeTable(Framed):
    """A life table. `notes` lists every repair and assumption made on the way."""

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
        return float(self.ex[rows[0]])

    def columns(self) -> dict[str, Any]:
        """The columns of `QX_TABLE`, less the counts if the table was not made from counts."""
        names = ("ax", "deaths", "population", "mx", "qx", "lx", "dx", "px", "nLx", "Tx", "ex")
        present = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        return {"age": self.ages.cells(), **present}


def life_table_from_counts(
    deaths: ArrayLike,
    population: ArrayLike,
    ages: Ages | Iterable[object] | None = None,
    method: str = "standard",
    radix: float = RADIX,
    sex: str = "total",
) -> LifeTable:
    """The table of m = deaths / mid-year population, with the last group open.

    >>> life_table_from_counts([50, 200], [1000, 1000], ["75-84", "85+"]).expectancy(85)
    5.0
    """
    died, exposed, axis = paired_counts(deaths, population, ages, "population")
    mx, notes = crude_rates(died, exposed, axis, needs_open_rate=METHODS(method) != "vba")
    table = life_table(mx, "mx", axis, method, radix, sex)
    return replace(table, deaths=died, population=exposed, notes=(*notes, *table.notes))


def life_table(
    values: ArrayLike,
    kind: str = "qx",
    ages: Ages | Iterable[object] | None = None,
    method: str = "standard",
    radix: float = RADIX,
    sex: str = "total",
) -> LifeTable:
    """The table of a column of `qx`, `mx` or `lx`.

    q = nm / (1 + (n − a)m) and L = n·l(x+n) + a·d (Preston, Heuveline and Guillot 2001, chapter 3). From rates the
    last group is open, with L = l/m. From qx or lx the table ends with its last interval, unless that is open.

    >>> life_table([0.5, 1], "qx", [100, 101]).expectancy(100)
    1.0
    """
    kind, method, sex = KINDS(kind), METHODS(method), SEXES(sex)
    column = as_vector(values, "values")
    axis = Ages.of(ages_of(ages, values=values), len(column))
    check_amounts(column, axis, "values")
    if not 0 < radix < np.inf:
        raise InputError(
            "radix: debe ser mayor que cero, por ejemplo 100000.", "radix: it must be above zero, such as 100000."
        )
    if kind == "mx":
        return _from_rates(column, axis, method, radix, sex)
    qx = probabilities_of_survivors(column, axis) if kind == "lx" else column
    check_probabilities(qx, axis)
    return _from_probabilities(qx, axis, method, radix, sex)


def opening_notes(given: Ages) -> list[Text]:
    """The warning for a last group that is treated as open though it does not look it."""
    if given.is_open or (given.width[-1] == 1 and given.start[-1] >= 80):
        return []
    closed, opened = given.label(-1), given.opened().label(-1)
    return [wording("tables.last_group_opened", closed=closed, opened=opened)]


def _from_rates(mx: Floats, given: Ages, method: str, radix: float, sex: str) -> LifeTable:
    ages, notes = given.opened(), opening_notes(given)
    width = np.append(ages.width[:-1], 1.0)
    ax = separation_factors(mx, ages, method, sex)
    if method == "vba":
        return _assemble_as_vba(ages, ax, mx, np.minimum(width * mx / (1 + (width - ax) * mx), 1), radix, notes)
    if mx[-1] < 1e-12:
        raise refusal("tables.open_rate_zero", age=ages.label(-1))
    too_high = (ax * mx >= 1) & np.isfinite(ages.width) & (method != "constant_force")
    if too_high.any():
        ax = np.where(too_high, constant_force_ax(mx, width), ax)
        notes.append(wording("tables.rate_too_high", ages=ages.naming(too_high)))
    qx = np.minimum(width * mx / (1 + (width - ax) * mx), 1)
    qx[-1], ax[-1] = 1, 1 / mx[-1]
    return _assemble(ages, ax, mx, qx, radix, notes)


def _from_probabilities(qx: Floats, ages: Ages, method: str, radix: float, sex: str) -> LifeTable:
    width = np.where(np.isinf(ages.width), 1.0, ages.width)
    ax = width / 2
    notes: list[Text] = []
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
        ax[-1], mx[-1] = width[-1] / 2, 2 / width[-1]
        if qx[-1] < 1:
            notes.append(table_ends_note(ages, qx[-1]))
    else:
        if not 0 < qx[-1] < 1:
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


def _assemble_as_vba(ages: Ages, ax: Floats, mx: Floats, qx: Floats, radix: float, notes: list[Text]) -> LifeTable:
    """The old tool's L = n(l(x) + l(x+n))/2, with nobody left after the last row."""
    lived = np.append(ages.width[:-1] * (1 - qx[:-1] / 2), 0.5)
    return _with_survivors(ages, ax, mx, qx, lived, radix, notes)


def _with_survivors(
    ages: Ages, ax: Floats, mx: Floats, qx: Floats, lived: Floats, radix: float, notes: list[Text]
) -> LifeTable:
    """`lived` is L/l. Working ex backwards from it keeps ex defined where l has reached zero."""
    lx = radix * np.append(1.0, np.cumprod(1 - qx[:-1]))
    expectancy, backwards = 0.0, []
    for years, q in zip(lived[::-1].tolist(), qx[::-1].tolist(), strict=True):
        expectancy = years + (1 - q) * expectancy
        backwards.append(expectancy)
    ex = np.array(backwards[::-1])
    return LifeTable(ages, ax, mx, qx, lx, lx * qx, lx * lived, lx * ex, ex, notes=tuple(notes))


def restore_life_table(ages: Ages, lx: Floats, ex: Floats) -> LifeTable:
    """The table that has these lx and ex, whichever method made them."""
    check_amounts(lx, ages, "lx")
    check_amounts(ex, ages, "ex")
    qx = probabilities_of_survivors(lx, ages)
    lived = ex - (1 - qx) * np.append(ex[1:], 0)
    if (lived <= 0).any():
        where = ages.naming(lived <= 0)
        raise refusal("tables.ex_disagrees", where=where)
    width = np.append(ages.width[:-1], 0)
    ax = np.where(qx > 1e-9, (lived - width * (1 - qx)) / np.where(qx > 0, qx, 1), width / 2)
    return _with_survivors(ages, ax, qx / lived, qx, lived, lx[0], [])
