"""Several methods of graduation on the same data, ranked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.ages import Ages
from vitalicia.graduation.fit_tests import assess
from vitalicia.graduation.laws import LAW_NAMES
from vitalicia.graduation.likelihood import unit_deviance
from vitalicia.graduation.observed import Observed, observe
from vitalicia.graduation.parametric import fit_law
from vitalicia.graduation.rates import graduate
from vitalicia.graduation.result import LEVEL, Graduation
from vitalicia.graduation.settings import METHODS, Order, Smoothing
from vitalicia.messages import InputError, Text, listing, refusal
from vitalicia.messages.words import Options
from vitalicia.results import Framed

METHODS_AND_LAWS = Options(METHODS.synonyms | LAW_NAMES.synonyms)
_FROM_BIRTH = ("auto", "spline", "poisson", "heligman_pollard", "kostaki", "siler")
_ADULTS = ("auto", "spline", "poisson", "gompertz", "makeham", "perks")


@dataclass(frozen=True, eq=False)
class GraduationComparison(Framed):
    """`graduations` is in the order asked for, with None for a method that failed; `notes` says why.

    `scores` holds the quasi-AIC, Σ deviance/φ + 2·edf, with the default method's dispersion φ for every method.
    Plain AIC would reward whichever follows the rounding of ages most closely.
    """

    observed: Observed
    graduations: Mapping[str, Graduation | None]
    scores: Mapping[str, float]
    notes: tuple[Text, ...]

    @property
    def ranking(self) -> list[str]:
        """The methods that could be fitted, best first."""
        return sorted(self.scores, key=self.scores.__getitem__)

    def columns(self) -> dict[str, list[Any]]:
        headers = ("rank", "method", "qaic", "edf", "deviance", "tests_passed", "tests_failed", "smooth")
        rows: list[tuple[Any, ...]] = []
        for rank, name in enumerate(self.ranking, 1):
            graduation = self.graduations[name]
            assert graduation is not None
            tests = assess(graduation)
            outcomes = [test.passed for test in tests.tests]
            fit = (self.scores[name], graduation.edf, graduation.deviance)
            rows.append((rank, name, *fit, outcomes.count(True), outcomes.count(False), tests["smoothness"].passed))
        rows += [(None, name, *[None] * 6) for name in self.graduations if name not in self.scores]
        return dict(zip(headers, map(list, zip(*rows, strict=True)), strict=True))

    def by_age(self, column: str) -> dict[str, Any]:
        """One of `Graduation.residuals`' columns for each method, beside the ages and the crude rate."""
        residuals = {name: result.residuals() for name, result in self.graduations.items() if result}
        shared = {name: next(iter(residuals.values()))[name] for name in ("age", "mid_age", "crude")}
        blank = np.full(len(self.observed.ages), np.nan)
        return shared | {name: residuals[name][column] if name in residuals else blank for name in self.graduations}


def graduate_by(
    deaths: ArrayLike,
    exposure: ArrayLike,
    ages: Ages | Iterable[object] | None,
    method: str,
    smoothing: Smoothing = None,
    order: Order = None,
    **options: Any,
) -> Graduation:
    """`graduate`, or `fit_law` if `method` names a law. A law has no smoothing or order."""
    method = METHODS_AND_LAWS(method)
    if method in METHODS.synonyms:
        return graduate(deaths, exposure, ages, method, smoothing, order, **options)
    if unused := listing(name for name, value in options.items() if value and name != "level"):
        raise refusal("graduation.not_for_laws", unused=unused)
    return fit_law(deaths, exposure, ages, method, level=options.get("level", LEVEL))


def usual_methods(first_age: int) -> tuple[str, ...]:
    """The smoothers, and the laws that suit data from this age on."""
    return _FROM_BIRTH if first_age < 15 else _ADULTS


def compare_graduations(
    deaths: ArrayLike,
    exposure: ArrayLike,
    ages: Ages | Iterable[object] | None = None,
    methods: Sequence[str] = (),
    from_age: int | None = None,
    to_age: int | None = None,
) -> GraduationComparison:
    """Fit each of `methods` (those of `graduate`, and laws) to the ages from `from_age` to `to_age`.

    >>> from vitalicia.data.mexico_2010 import mexico_2010
    >>> ages, deaths, people = mexico_2010("male")
    >>> best = compare_graduations(deaths, people, ages, ["auto", "makeham"], from_age=40).ranking[0]
    """
    observed = observe(deaths, exposure, ages).between(from_age, to_age)
    counts, seen = (observed.deaths, observed.exposure, observed.ages), observed.seen
    default = graduate(*counts)
    graduations: dict[str, Graduation | None] = {}
    scores, notes = {}, list(observed.notes)
    for name in dict.fromkeys(map(METHODS_AND_LAWS, methods or usual_methods(int(observed.ages.start[0])))):
        try:
            graduations[name] = result = default if name == "auto" else graduate_by(*counts, name)
        except InputError as error:
            graduations[name] = None
            notes.append(error.within(name).text)
            continue
        deviances = unit_deviance(observed.deaths[seen], result.expected[seen])
        scores[name] = float(np.sum(deviances / default.dispersion[seen])) + 2 * result.edf
    if not scores:
        raise InputError(notes[-1].es, notes[-1].en)
    return GraduationComparison(observed, graduations, scores, tuple(notes))
