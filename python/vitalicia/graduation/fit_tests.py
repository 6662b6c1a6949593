"""The classical tests of a graduation, each with a verdict in plain words.

They follow Benjamin and Pollard's "The Analysis of Mortality and Other Actuarial Statistics", and Forfar,
McCutcheon and Wilkie's "On graduation by mathematical formula" (1988).
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.data.checks import as_vector, check_amounts
from vitalicia.graduation import verdicts
from vitalicia.graduation.observed import Observed, observe
from vitalicia.graduation.result import Graduation
from vitalicia.messages import Text, refusal, wording
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats

SIGNIFICANCE = 0.05
# Below this many expected deaths a deviation is far from normal, so neighbouring ages are pooled.
_LEAST_EXPECTED = 5.0
_LEAST_GROUPS = 6
# Limits on third differences as a share of the rate. Barnett's stricter one refuses the real bends of a large
# population, so it is only reported. Childhood and the accident hump can meet neither.
_SMOOTH_LIMIT, _BARNETT_LIMIT = 0.01, 7.0**-3
_SMOOTH_FROM_AGE = 30
# A deviation this small only says that the age kept its own rate, so it has no sign to count.
_EXACT = 1e-7
# The excess at round ages, on the scale of Whipple's index, from which ages count as heaped.
_HEAPED, _GROUPS_FROM = 1.05, 18


@dataclass(frozen=True)
class FitTest:
    """`passed` is None where the test cannot tell.

    A one-sided test looks for one fault only. `opposite` says that it passed by straying too far the other way.
    """

    name: str
    statistic: float | None
    p_value: float | None
    passed: bool | None
    verdict: Text
    opposite: bool = False

    @property
    def one_sided(self) -> bool:
        return self.name in verdicts.ONE_SIDED


@dataclass(frozen=True)
class FitTests(Framed):
    """The eight tests. `tests["runs"]` gives one by name."""

    tests: tuple[FitTest, ...]
    notes: tuple[Text, ...] = ()

    def __getitem__(self, name: str) -> FitTest:
        return {test.name: test for test in self.tests}[name]

    def columns(self) -> dict[str, list[Any]]:
        fields = {"test": "name", "statistic": "statistic", "p_value": "p_value", "passed": "passed"}
        columns = {header: [getattr(test, field) for test in self.tests] for header, field in fields.items()}
        return columns | {"verdict": [str(test.verdict) for test in self.tests]}


def assess(graduation: Graduation, significance: float = SIGNIFICANCE) -> FitTests:
    """Test one of our graduations against the data that it came from.

    >>> from vitalicia.data.mexico_2010 import mexico_2010
    >>> ages, deaths, people = mexico_2010("male")
    >>> verdict = assess(graduate(deaths, people, ages))["runs"].verdict
    """
    rates = (graduation.mx, graduation.ages)
    tests = _run(graduation.observed, graduation.expected, rates, graduation.edf, significance, graduation.notes)
    return replace(tests, context=graduation.context)


def assess_heaped(graduation: Graduation, significance: float = SIGNIFICANCE) -> FitTests | None:
    """The tests on adults in the groups 18–22, 23–27, …; None unless the single ages are heaped.

    Those who round their age to a multiple of five stay in their own group. The groups' share of the degrees of
    freedom is their ages' leverage.

    >>> from vitalicia.data.mexico_2010 import mexico_2010
    >>> ages, deaths, people = mexico_2010("male")
    >>> assess_heaped(graduate(deaths, people, ages))["runs"].passed
    True
    """
    observed, ages = graduation.observed, graduation.observed.ages
    if not ages.is_single or not (is_heaped(observed.exposure, ages) or is_heaped(observed.deaths, ages)):
        return None
    seen, first = observed.seen, ages.start[0]
    starts = np.arange(_GROUPS_FROM, ages.start[-1] - 3 - ages.is_open, 5)
    starts = starts[starts >= first]

    def grouped(values: Floats) -> Floats:
        return np.asarray(np.where(seen, values, 0)[starts[0] - first : starts[-1] + 5 - first].reshape(-1, 5).sum(1))

    groups = Observed(Ages(starts, np.full(len(starts), 5.0)), grouped(observed.deaths), grouped(observed.exposure))
    error = graduation.error[ages.start - graduation.ages.start[0]]
    expected, edf = grouped(graduation.expected), grouped(error**2 * graduation.expected / graduation.dispersion).sum()
    ratios = 100 * np.divide(*_pooled(groups.deaths, expected))
    note = wording(
        "graduation.heaped_groups", first=starts[0], last=starts[-1] + 4, low=ratios.min(), high=ratios.max()
    )
    tests = _run(groups, expected, (graduation.mx, graduation.ages), float(edf), significance, (note,))
    return replace(tests, context=graduation.context)


def is_heaped(counts: Floats, ages: Ages) -> bool:
    """Whether more adults are at multiples of five than the ages beside them, chance and uneven cohorts explain."""
    rows = np.flatnonzero((ages.start % 5 == 0) & (ages.start >= 25) & (ages.start <= min(80, ages.start[-1] - 3)))
    fives = np.array([counts[row - 2 : row + 3] for row in rows[rows >= 2]]).reshape(-1, 5)
    fives = fives[np.isfinite(fives).all(axis=1)]
    round_ages, total = fives[:, 2].sum(), fives.sum()
    return len(fives) >= 4 and bool(round_ages > _HEAPED * total / 5 and round_ages > total / 5 + 1.2 * total**0.5)


def assess_rates(
    deaths: ArrayLike,
    exposure: ArrayLike,
    mx: ArrayLike,
    ages: Ages | Iterable[object] | None = None,
    parameters: float = 0.0,
    significance: float = SIGNIFICANCE,
    rate_ages: Ages | None = None,
) -> FitTests:
    """Test any central rates, fitted with that many `parameters` (or effective degrees of freedom).

    The rates are on the data's ages, or on the single ages `rate_ages`; then the ages that both cover are tested.

    >>> assess_rates([12, 30], [1000, 1000], [0.01, 0.03], [60, 61])["chi_square"].passed
    True
    """
    observed, rates = observe(deaths, exposure, ages), as_vector(mx, "rates")
    if rate_ages is None and len(rates) != len(observed.ages):
        raise refusal("graduation.rates_length", rates_count=len(rates), ages_count=len(observed.ages))
    notes: list[Text] = []
    if rate_ages is None or np.array_equal(rate_ages.start, observed.ages.start):
        axis = observed.ages
        check_amounts(rates, axis, "rates")
        expected = rates * observed.exposure
    else:
        check_amounts(rates, rate_ages, "rates")
        observed, rates, notes = _on_common_ages(observed, rates, rate_ages)
        axis, counts = observed.single_ages, observed.likelihood()
        expected = counts.total(counts.exposure * rates)
    return _run(observed, expected, (rates, axis), parameters, significance, (*observed.notes, *notes))


def _on_common_ages(observed: Observed, rates: Floats, ages: Ages) -> tuple[Observed, Floats, list[Text]]:
    data, end = observed.ages, ages.start[-1] + (not ages.is_open)
    covered = (data.start >= ages.start[0]) & (data.start + data.width <= end)
    covered[-1] |= data.is_open and ages.is_open and data.start[-1] == ages.start[-1]
    if not ages.is_single or not covered.any():
        raise refusal("graduation.rates_groups")
    rows = np.flatnonzero(covered)
    observed, where = observed.rows(slice(rows[0], rows[-1] + 1)), data.naming(~covered)
    note = wording("graduation.ages_untested", where=where)
    return observed, rates[observed.single_ages.start - ages.start[0]], [note] if where else []


def _pooled(deaths: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """Neighbouring ages summed until each group expects enough deaths; what is left over joins the last group."""
    firsts, running = [0], 0.0
    for row, value in enumerate(expected.tolist(), 1):
        running += value
        if running >= _LEAST_EXPECTED:
            firsts, running = [*firsts, row], 0.0
    return np.add.reduceat(deaths, firsts[:-1] or [0]), np.add.reduceat(expected, firsts[:-1] or [0])


def _run(
    observed: Observed,
    expected: Floats,
    rates: tuple[Floats, Ages],
    parameters: float,
    significance: float,
    notes: tuple[Text, ...],
) -> FitTests:
    if not (0 < significance <= 0.5 and parameters >= 0):
        raise refusal("graduation.test_options")
    seen = observed.seen
    if not (seen.any() and expected[seen].sum() > 1e-9):
        raise refusal("graduation.no_expected_deaths")
    died, due = _pooled(observed.deaths[seen], expected[seen])
    if len(died) < seen.sum():
        notes += (verdicts.pooling(int(seen.sum()), len(died)),)
    deviations = (died - due) / np.sqrt(due)
    z = deviations[np.abs(died - due) > _EXACT * due]

    def judged(name: str, outcome: tuple[float, float] | None, detail: Text | None = None) -> FitTest:
        if outcome is None:
            return FitTest(name, None, None, None, verdicts.TOO_FEW)
        passed = bool(outcome[1] >= significance)
        verdict = verdicts.WORDING[name][0 if passed else 1]
        is_opposite = passed and other_tail.get(name, 1.0) < significance / 2
        if is_opposite:
            verdict = verdicts.opposite(name, outcome[0])
        verdict = verdict + (detail or "") + (verdicts.ONE_SIDED.get(name) or "")
        return FitTest(name, float(outcome[0]), float(outcome[1]), passed, verdict, is_opposite)

    freedom, enough = len(died) - parameters, len(z) >= _LEAST_GROUPS
    chi_square = _chi_square(float(deviations @ deviations), freedom) if freedom >= 1 else None
    serial = _serial_correlation(z) if enough else None
    other_tail = {
        "chi_square": 1 - chi_square[1] if chi_square else 1.0,
        "runs": 1 - _runs(z, fewer=1)[1] if enough else 1.0,
        "serial_correlation": 1 - serial[1] if serial else 1.0,
    }
    balance = float((died - due).sum() / np.sqrt(due.sum()))
    cumulative = judged("cumulative_deviations", (balance, 2 * _normal_tail(abs(balance))), verdicts.ratio(died, due))
    if parameters and abs(balance) < 1e-4:
        cumulative = FitTest(cumulative.name, 0.0, None, None, verdicts.BALANCED_BY_DESIGN)
    tests = (
        judged("chi_square", chi_square, verdicts.scatter(chi_square[0], freedom) if chi_square else None),
        judged("standardised_deviations", _standardised(z) if enough else None, verdicts.outliers(z)),
        judged("signs", _signs(z) if enough else None, verdicts.signs(z)),
        judged("runs", _runs(z) if enough else None),
        cumulative,
        judged("serial_correlation", serial),
        judged("kolmogorov_smirnov", _kolmogorov_smirnov(died, due) if enough and died.any() else None),
        _smoothness(*rates),
    )
    if tests[0].passed is False and all(test.passed for test in (tests[2], tests[3], tests[5])):
        notes += (verdicts.NOISE_NOT_SHAPE,)
    return FitTests(tests, notes)


def _normal_tail(value: float) -> float:
    return math.erfc(value / math.sqrt(2)) / 2


def _chi_square(statistic: float, freedom: float) -> tuple[float, float]:
    from scipy.special import chdtrc

    return statistic, float(chdtrc(freedom, statistic))


def _standardised(z: Floats) -> tuple[float, float]:
    """Chi-square on the counts of z between −1, 0 and 1, and between ±2 as well from 50 deviations on."""
    edges = [-2, -1, 0, 1, 2] if len(z) >= 50 else [-1, 0, 1]
    due = -len(z) * np.diff([1, *map(_normal_tail, edges), 0])
    counted = np.bincount(np.searchsorted(edges, z), minlength=len(due))
    return _chi_square(float(np.sum((counted - due) ** 2 / due)), len(edges))


def _signs(z: Floats) -> tuple[float, float]:
    """The number of positive deviations; exact binomial, two-sided."""
    count, above = len(z), int((z > 0).sum())
    tail = sum(math.comb(count, fewer) for fewer in range(min(above, count - above) + 1)) / 2**count
    return above, min(2 * tail, 1.0)


def _runs(z: Floats, fewer: int = 0) -> tuple[float, float]:
    """Stevens's test: the number of runs of positive deviations; exact, against too few (less `fewer`)."""
    positive = z > 0
    above, below = int(positive.sum()), int((~positive).sum())
    runs = int(positive[0]) + int((positive[1:] & ~positive[:-1]).sum())
    if not above or not below:
        return runs, 1.0 - fewer
    ways = sum(math.comb(above - 1, count - 1) * math.comb(below + 1, count) for count in range(1, runs - fewer + 1))
    return runs, ways / math.comb(above + below, above)


def _serial_correlation(z: Floats) -> tuple[float, float] | None:
    """The correlation r of neighbouring deviations; r√n is about normal. One-sided, against a positive one."""
    if min(np.ptp(z[1:]), np.ptp(z[:-1])) < 1e-9:
        return None
    correlation = float(np.corrcoef(z[1:], z[:-1])[0, 1])
    return correlation, _normal_tail(correlation * math.sqrt(len(z)))


def _kolmogorov_smirnov(deaths: Floats, expected: Floats) -> tuple[float, float]:
    """The widest gap between the actual and the expected distribution of age at death."""
    from scipy.special import kolmogorov

    gap = float(np.abs(np.cumsum(deaths / deaths.sum() - expected / expected.sum())).max())
    return gap, float(kolmogorov(gap * math.sqrt(deaths.sum())))


def _smoothness(mx: Floats, ages: Ages) -> FitTest:
    """The largest |Δ³m|/m at single adult ages, with m the mean of the four rates in the difference."""
    rates = mx[(ages.start >= _SMOOTH_FROM_AGE) & (ages.width == 1)]
    if not ages.is_single or len(rates) < 4:
        return FitTest("smoothness", None, None, None, verdicts.NEEDS_ADULT_AGES)
    roughest = float(np.max(np.abs(np.diff(rates, 3)) / np.maximum(np.convolve(rates, [0.25] * 4, "valid"), 1e-300)))
    passed = roughest <= _SMOOTH_LIMIT
    verdict = verdicts.WORDING["smoothness"][0 if passed else 1]
    return FitTest(
        "smoothness", roughest, None, passed, verdict + (verdicts.BARNETT if roughest <= _BARNETT_LIMIT else "")
    )
