"""The likelihood and the penalty that each method of graduation puts on a line of ages or a grid."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.ages import Ages
from vitalicia.graduation import banded
from vitalicia.graduation.dispersion import weighted
from vitalicia.graduation.likelihood import Gaussian, Likelihood, Poisson
from vitalicia.graduation.observed import Observed
from vitalicia.graduation.penalised import PenalisedFit, fit_penalised
from vitalicia.graduation.penalty import Penalty, Spline, Whittaker, cubic_basis, stiffness
from vitalicia.graduation.selection import choose_smoothing, most_smoothing
from vitalicia.graduation.settings import PenaltySettings
from vitalicia.messages import Text, refusal, wording
from vitalicia.results.arrays import Flags, Floats

# How far log m0 lies above the line through ages 1 and 2, for data that do not tell. It is close to 2 in Mexico
# and in England and Wales alike, and gives infants about four fifths of the deaths under five.
_INFANT_EXCESS = 2.0
_KNOT_SPACING = 3.0
# A small population gives too little evidence of the bends of youth: REML would flatten them, with bands too narrow.
# The national tables of Mexico, Spain, Portugal and England choose λ of 1·10⁴ to 4·10⁴ for second differences.
_MOST_WITH_CHILDREN = 5e4
_FEW_DEATHS = 10


@dataclass(frozen=True, eq=False)
class PenalisedModel:
    """`apart` flags the single ages that keep their own rate. The log rate is the fitted curve plus `offset`."""

    ages: Ages
    counts: Poisson
    settings: PenaltySettings
    apart: Flags
    offset: Floats
    notes: tuple[Text, ...]

    @property
    def _ceiling(self) -> float:
        applies = self.settings.is_adaptive and self.settings.orders == (2,) and self.ages.start[0] < 10
        return _MOST_WITH_CHILDREN if applies else math.inf

    def penalty(self) -> Penalty:
        order, ages = self.settings.orders[0], self.ages.start
        if self.settings.method == "spline":
            return self._spline()
        joined = np.convolve(self.apart, np.ones(order + 1), "valid") == 0
        weights = [joined * (stiffness(ages[:-order] + order / 2) if self.settings.is_adaptive else 1.0)]
        if self.counts.deaths.ndim == 2:
            weights.append(np.ones(self.counts.deaths.shape[1] - self.settings.orders[1]))
        return Whittaker(weights, self.settings.orders, self.counts.reach, self._ceiling)

    def _spline(self) -> Spline:
        order, inner = self.settings.orders[0], self.ages.start[~self.apart].astype(float)
        segments = max(math.ceil((inner[-1] - inner[0]) / _KNOT_SPACING), order)
        spacing, before, after = (inner[-1] - inner[0]) / segments, int(self.apart[0]), int(self.apart[-1])
        basis = np.zeros((len(self.ages), segments + 3 + before + after))
        basis[~self.apart, before : before + segments + 3] = cubic_basis(inner - inner[0], spacing, segments)
        basis[0, 0] += before
        basis[-1, -1] += after
        centres = inner[0] + spacing * (np.arange(segments + 3 - order) - 1 + order / 2)
        return Spline(basis, np.pad(stiffness(centres), (before, after)), order, self._ceiling / spacing**3)

    def likelihood(self, dispersion: Floats) -> Likelihood:
        if self.settings.method != "gaussian":
            return weighted(self.counts, dispersion)
        deaths = self.counts.deaths
        crude = np.log(np.maximum(deaths, 1e-300) / self.counts.exposure)
        return Gaussian(np.where(deaths > 0, crude, self.counts.start()), deaths)

    def fit(
        self, dispersion: Floats, smoothing: tuple[float, ...] | None, near: PenalisedFit | None = None
    ) -> PenalisedFit:
        data, penalty = self.likelihood(dispersion), self.penalty()
        if smoothing is None:
            return choose_smoothing(data, penalty, self.settings.criterion, near)
        if any(given > 100 * most for given, most in zip(smoothing, most_smoothing(data, penalty), strict=True)):
            raise banded.ill_conditioned()
        return fit_penalised(data, penalty, smoothing)

    def extended(self, down: int, up: int, years: int = 0) -> PenalisedModel:
        """The same model with ages, and years, that have no data added at the ends."""
        if down < 0 or up < 0 or down > self.ages.start[0] or self.ages.start[-1] + up > OLDEST_AGE:
            raise refusal("graduation.extrapolation_range", oldest_age=OLDEST_AGE)
        counts, margins = self.counts, [(down, up), (0, years)][: self.counts.deaths.ndim]
        wider = Poisson(
            np.pad(counts.deaths, margins),
            np.pad(counts.exposure, margins, constant_values=1),
            np.pad(counts.weight, margins),
            np.pad(counts.widths, margins[0], constant_values=1),
        )
        ages = Ages.single(len(self.ages) + down + up, int(self.ages.start[0]) - down)
        apart, offset = np.pad(self.apart, margins[0]), np.pad(self.offset, margins[0])
        return replace(
            self, ages=ages.opened() if self.ages.is_open else ages, counts=wider, apart=apart, offset=offset
        )


def build_model(observed: Observed, settings: PenaltySettings) -> PenalisedModel:
    counts, ages, notes = observed.likelihood(), observed.single_ages, []
    # A row can stand apart only with enough deaths to fix its own level, and its trend over the years.
    with_deaths = (counts.deaths > 0).reshape(len(observed.ages), -1).sum(axis=1)
    can_stand = with_deaths >= (settings.orders[1] if counts.deaths.ndim == 2 else 1)
    apart, offset = np.zeros(len(ages), dtype=bool), np.zeros(len(ages))
    if settings.is_adaptive and ages.start[0] == 0:
        apart[0] = observed.widths[0] == 1 and can_stand[0]
        if not apart[0]:
            offset[0] = _INFANT_EXCESS
            counts = replace(counts, exposure=(counts.exposure.T * np.exp(offset)).T)
            notes.append(_INFANT_ASSUMED)
    if ages.is_open:
        apart[-1] = can_stand[-1] and (settings.is_adaptive or not observed.ages.is_single)
        if not apart[-1]:
            notes.append(_open_group_smoothed(ages.label(-1)))
        elif counts.deaths[-1].sum() < _FEW_DEATHS:
            notes.append(_open_group_sparse(ages.label(-1), counts.deaths[-1].sum()))
    if not observed.ages.is_single:
        notes.append(GROUPS_SPLIT)
    if settings.method == "gaussian":
        notes += _check_gaussian(observed)
    _check_enough(counts.deaths[int(apart[0]) : len(counts.deaths) - int(apart[-1])] > 0, settings.orders)
    return PenalisedModel(ages, counts, settings, apart, offset, tuple(notes))


def _check_enough(has_deaths: Flags, orders: tuple[int, ...]) -> None:
    """The penalty leaves polynomials below its order free, so the deaths alone must fix them."""
    found = [int(has_deaths.sum())] if has_deaths.ndim == 1 else [int(has_deaths.any(axis).sum()) for axis in (1, 0)]
    for count, order, axis in zip(found, orders, (Text("edades", "ages"), Text("años", "years")), strict=False):
        if count <= order:
            raise refusal("graduation.too_few_for_order", order=order, other_order=order + 1, axis=axis, count=count)


def _check_gaussian(observed: Observed) -> list[Text]:
    if not observed.ages.is_single:
        raise refusal("graduation.gaussian_single_ages")
    empty = (observed.seen & (observed.deaths == 0)).reshape(len(observed.ages), -1).any(axis=1)
    where = observed.ages.naming(empty)
    note = wording("graduation.gaussian_empty_cells", where=where)
    return [note] if where else []


def _open_group_smoothed(label: str) -> Text:
    return wording("graduation.open_group_smoothed", label=label)


def _open_group_sparse(label: str, deaths: float) -> Text:
    return wording("graduation.open_group_uncertain", label=label, deaths=deaths)


GROUPS_SPLIT = Text(
    "Los datos vienen en grupos de edad: la exposición se desagregó en edades simples (pclm) y las tasas se ajustaron "
    "a las defunciones de cada grupo.",
    "The data come in age groups: exposure was split into single ages (pclm), and the rates were fitted to each "
    "group's deaths.",
)
_INFANT_ASSUMED = Text(
    "Los datos no dan una tasa propia para la edad 0; se supuso el exceso usual de la mortalidad infantil sobre la "
    "de las edades siguientes.",
    "The data give no rate of its own for age 0; the usual excess of infant mortality over the next ages was assumed.",
)
