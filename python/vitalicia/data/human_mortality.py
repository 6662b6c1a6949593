"""Whether some rates or counts can be human mortality: the one check that stands where they enter.

What matches a known slip beyond doubt is always refused. What is merely unlike any human population is refused only
while the ages or the quantity were left to be assumed, so giving them is the way to insist.
"""

from __future__ import annotations

import numpy as np

from vitalicia.data.ages import Ages
from vitalicia.data.surface import Surface
from vitalicia.messages import Text, refusal, wording
from vitalicia.results.arrays import Floats, Integers

# Fewer rows than this are an exercise or an excerpt, and have no shape to judge.
_FEWEST_ROWS = 10
# The mean yearly rate in each band of ages lies between these, with a wide margin on the HMD's and the SOA's tables.
_BANDS = np.array([5, 15, 45, 60, 70, 80, 90])
_LOWEST = np.array([0, 1e-5, 1.5e-4, 6e-4, 1.5e-3, 0.011])
_HIGHEST = np.array([0.04, 0.12, 0.15, 0.2, 0.3, 0.5])
# By a five-year group's first age: no yearly rate is above the first of these, and no 5qx below the second.
_GROUP_AGES = (30, 60, 70, 75, 80, 85, 90)
_HIGHEST_YEARLY = np.log([0.012, 0.035, 0.07, 0.11, 0.17, 0.26, 0.40])
_LOWEST_5QX = np.log([0.0004, 0.008, 0.025, 0.05, 0.105, 0.2, 0.33])
# How many standard errors a small population's counts are allowed.
_CHANCE = 4.0


def check_rates(
    values: Floats, kind: str, ages: Ages, ages_given: bool = True, kind_given: bool = True, only_headed: bool = False
) -> tuple[Text, ...]:
    """Refuse a column of `qx` or `mx` that is something else; return the doubts about one that the user insists on.

    A kind that is `only_headed` says nothing of the units.
    """
    closed = len(ages) - ages.is_open
    if closed < _FEWEST_ROWS or not (values >= 0).any():
        return ()
    start, width, values = ages.start[:closed], ages.width[:closed], values[:closed]
    known = (values >= 0) & (values < np.inf)
    if start[0] < 60 and 0.8 < values[:3].min() <= values[:3].max() <= 1 and values[known][-1] < values[0]:
        raise refusal("human.survival", age=ages.label(0), value=values[0])
    if start[-1] >= 85 and 0.9 < values.sum() < 1.001 and values[-2] < values[-40:].max() / 3 > values[5:10].max():
        raise refusal("human.deaths_of_table")
    yearly = np.where(known, values, 0.0)
    if kind == "qx" and width.max() > 1:
        yearly = 1 - (1 - np.minimum(yearly, 1)) ** (1 / width)
    # The ones that close a table are no rates.
    weights = known * width * (values != 1)
    if _falls(yearly * weights, weights, start, 30 if kind_given else 5, 80 if kind_given else 0):
        raise refusal("human.reversed")
    doubt = _level(yearly * weights, weights, start, chance=0.0)
    if doubt and (not kind_given or (yearly[start < 70] > 1).sum() > 2):
        raise refusal("human.level_of_rates", doubt=doubt)
    if not ages_given:
        _check_first_age(yearly)
    # Wild rates at the oldest ages alone are few deaths, not another unit.
    tamed = np.minimum(yearly, _HIGHEST[-1] - 0.01) * weights
    if doubt and only_headed and _level(tamed, weights, start, 0.0) and _rises_as_humans_do(tamed, weights, start):
        raise refusal("human.other_units", doubt=doubt)
    return (wording("human.insisted", doubt=doubt),) if doubt else ()


def check_groups(values: Floats, kind: str, ages: Ages, kind_given: bool) -> None:
    """Refuse yearly values given as the q of age groups (or, with no header, that may be yearly), and the reverse."""
    rows = np.flatnonzero(
        (ages.width >= 4) & (ages.width <= 10) & (ages.start >= 30) & (ages.start <= 90) & (values > 0)
    )
    if len(rows) < 3:
        return
    row = rows[-1]
    age, value, ends_in_one = ages.start[row], values[row], ages.is_open and values[-1] == 1
    if kind == "mx":
        if value > np.exp(np.interp(age, _GROUP_AGES, _HIGHEST_YEARLY)) * (0.8 if ends_in_one else 1.6):
            raise refusal("human.groups_as_rates", age=ages.label(row), value=value)
        return
    # A column that ends an open group with 1 holds probabilities, though perhaps of one year each.
    limits = _LOWEST_5QX if kind_given or (ends_in_one and ages.start[-1] <= 90) else _HIGHEST_YEARLY
    if value < np.exp(np.interp(age, _GROUP_AGES, limits)):
        raise refusal("human.yearly_in_groups", age=ages.label(row), value=value)


def check_survivors(lx: Floats, ages: Ages, headed_as_lived: bool = False) -> None:
    """Refuse years lived for survivors: L0 falls a little short of a round radix."""
    if len(lx) < _FEWEST_ROWS or not 0 < lx[0] < np.inf:
        return
    share = lx[0] / 10 ** np.ceil(np.log10(lx[0]) - 1e-12)
    is_round = abs(100 * share - round(100 * share)) < 1e-9
    # L0 has lost most of the year's infants already, so it falls by less than it lacks.
    if not is_round and (headed_as_lived or (ages.start[0] == 0 and 1 - lx[1] / lx[0] < 1 - share < 0.2)):
        raise refusal("human.years_lived", value=lx[0])


def check_counts(
    deaths: Floats,
    exposure: Floats,
    ages: Ages,
    ages_given: bool = True,
    name: str = "exposure",
    whole_life: bool = False,
) -> None:
    """Refuse deaths and exposure that are swapped, in other units, reversed, or hold a total or other ages.

    With their ages, whole numbers of some rarer event pass, unless a life table is to be made of them: `whole_life`.
    """
    if len(ages) < _FEWEST_ROWS:
        return
    seen = (exposure > 0) & (deaths >= 0)
    died, exposed, start = np.where(seen, deaths, 0.0), np.where(seen, exposure, 0.0), ages.start
    # A constant rate is an exercise.
    if not died.any() or (np.ptp(died[seen] / exposed[seen]) < 1e-12 and died.sum() < exposed.sum()):
        return
    young = start < 90
    if died[young].sum() >= exposed[young].sum() > 0:
        raise refusal("human.swapped", name=name)
    for row in (0, -1):
        # Those of unknown age may be in the total and in no other row.
        shares = died[row] / died.sum(), exposed[row] / exposed.sum()
        if min(shares) > 0.4999 and max(shares) < 0.53:
            raise refusal("human.total_row", name=name, row=row % len(ages) + 1)
    before = died[-4:-1].sum() / max(exposed[-4:-1].sum(), 1e-9)
    if (
        start[-1] >= 80
        and died[-1] >= 30
        and exposed[-1] > max(exposed[-2], exposed.sum() / 1000)
        and 4 * died[-1] < before * exposed[-1]
    ):
        raise refusal("human.no_age_row", name=name)
    excess = (died > np.where(start < 60, 0.7, 1.2) * exposed + 100) & (start < 85)
    excess[-1] |= start[-1] >= 95 and exposed[-1] >= 100 and died[-1] > max(0.8, 4 * before) * exposed[-1] + 100
    if excess.any():
        raise refusal("human.more_deaths", name=name, age=ages.naming(excess))
    if not ages_given:
        _check_first_age(died / np.where(seen, exposure, 1), exposed)
    closed = slice(len(ages) - ages.is_open)
    died, exposed, start = died[closed], exposed[closed], start[closed]
    if _falls(died, exposed, start, 10, 80, _CHANCE):
        raise refusal("human.reversed")
    is_whole = ages_given and not whole_life and not (died % 1).any()
    if not is_whole and (doubt := _level(died, exposed, start, _CHANCE, ages_given)):
        raise refusal("human.level_of_counts", name=name, doubt=doubt)


def check_surfaces(deaths: Surface, exposure: Surface | None, kind_given: bool = True) -> tuple[Text, ...]:
    """The same for blocks on the same axes, over all their years. Without `exposure` the first holds mx."""
    seen = (deaths.values >= 0) & (True if exposure is None else exposure.values > 0)
    died = np.where(seen, deaths.values, 0).sum(axis=1)
    if exposure is None:
        means = np.where(seen.any(axis=1), died / np.maximum(seen.sum(axis=1), 1), np.nan)
        return check_rates(means, "mx", deaths.ages, kind_given=kind_given)
    check_counts(died, np.where(seen, exposure.values, 0).sum(axis=1), deaths.ages, whole_life=True)
    return ()


def _level(died: Floats, exposed: Floats, start: Integers, chance: float, units_only: bool = False) -> Text | None:
    """The oldest band of ages whose mortality is beyond human limits by more than `chance` standard errors.

    With `units_only`, only what a wrong unit would leave: the oldest band too low, or a human curve set too high.
    """
    band = np.searchsorted(_BANDS, start, side="right")
    deaths, people = (np.bincount(band, counts, len(_BANDS) + 1)[1:-1] for counts in (died, exposed))
    fewest, most = _LOWEST * people, _HIGHEST * people
    low, high = deaths < fewest - chance * np.sqrt(fewest), deaths > most + chance * np.sqrt(most + (chance > 0))
    if units_only and (low | high).any():
        rates = deaths[people > 0] / people[people > 0]
        low &= low[people > 0][-1] and np.ptp(rates) > 1e-6 * rates[0]
        high &= rates[-1] > 3 * rates.min() and (np.diff(rates[-4:]) > 0).all()
    if not (low | high).any():
        return None
    at = np.flatnonzero(low | high)[-1]
    rate = deaths[at] / people[at]
    return wording("human.too_low" if low[at] else "human.too_high", first=_BANDS[at], end=_BANDS[at + 1], rate=rate)


def _rises_as_humans_do(died: Floats, exposed: Floats, start: Integers) -> bool:
    """By 5 % a year or more from 35 to 90, which accidents, lapses and the like do not."""
    used = (start >= 35) & (start < 90) & (died > 0)
    return bool(used.sum() >= 5 and np.polyfit(start[used], np.log(died[used] / exposed[used]), 1)[0] > 0.05)


def _falls(died: Floats, exposed: Floats, start: Integers, times: float, reaching: int, chance: float = 0.0) -> bool:
    """Whether the youngest quarter of the ages from 5 to 100 die `times` as fast as the oldest."""
    first, end = np.searchsorted(start, (5, 100))
    part = (end - first) // 4
    if part < 2 or start[end - 1] < max(reaching, start[first] + 25):
        return False
    young, old = slice(first, first + part), slice(end - part, end)
    early, late = died[young].sum(), died[old].sum()
    if chance:
        early, late = early - chance * np.sqrt(early), late + chance * np.sqrt(late + 1)
    return bool(early * exposed[old].sum() > times * late * exposed[young].sum() > 0)


def _check_first_age(rates: Floats, exposed: Floats | None = None) -> None:
    """With no ages given they are 0, 1, 2, …, so the column must start with infants and go on by single years."""
    if _is_a_law_from_birth(rates):
        return
    infant, second, children = rates[0], rates[1], rates[2:12].mean()
    # Where one infant in twelve dies, the second year is nearly as bad as the first.
    least = 1.5 if infant > 0.08 else 2.5
    if exposed is None:
        # Insurers' tables damp the first year, but unlike a table from age 1 they are flat right after it.
        is_damped = infant > max(0.0015, 1.7 * second) and second < 1.25 * rates[2]
        lacks_infants = (infant < least * second or infant < 3 * children) and not is_damped
    else:
        lacks_infants = _too_few(rates, exposed, slice(1, 2), least + (infant < 0.03)) or _too_few(
            rates, exposed, slice(2, 12), 6
        )
    if lacks_infants:
        raise refusal("human.no_infants")
    weights = np.ones(len(rates)) if exposed is None else exposed
    rows = slice(-3, None) if len(rates) <= 26 else slice(16, 19)
    most = max(0.004 if len(rates) <= 26 else 0.025, 3 * rates[2:6].mean()) * weights[rows].sum()
    if rates[rows] @ weights[rows] > most + (0 if exposed is None else _CHANCE * np.sqrt(most + 1)):
        raise refusal("human.groups_without_ages", count=len(rates))


def _too_few(rates: Floats, exposed: Floats, others: slice, times: float) -> bool:
    """Whether the first row has clearly fewer deaths than a rate `times` that of the `others` would give it."""
    own, rest = rates[0] * exposed[0], rates[others] @ exposed[others]
    share = times * exposed[0] / max(times * exposed[0] + exposed[others].sum(), 1e-9)
    return bool(own + 0.5 < (own + rest) * share - 3 * np.sqrt((own + rest) * share * (1 - share)))


def _is_a_law_from_birth(rates: Floats) -> bool:
    """A textbook's table has no infant rate: a constant, de Moivre's, or Makeham's law at a level fit for its rows."""
    body = rates[:-1]
    if body.min() > 0 and np.ptp(np.diff(1 / body)) < 1e-6:
        return True
    step = (min(len(body), 81) - 1) // 4
    points = body[: 4 * step + 1 : step]
    limits = 0.006 * np.exp(0.075 * (4 * step - 40))
    if (rates[:99] >= 1).any() or (np.diff(points) <= 0).any() or points[-1] > limits:
        return False
    growths = (np.diff(np.log(np.diff(scale))) for scale in (points, -np.log1p(-points)))
    return any(np.ptp(growth) < 0.02 for growth in growths)
