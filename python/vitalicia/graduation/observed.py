"""Deaths and exposure made ready for any method: checked, with their gaps marked and their open group found."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.ages import Ages
from vitalicia.data.checks import paired_counts
from vitalicia.data.split import split_groups
from vitalicia.graduation.likelihood import Poisson
from vitalicia.messages import Text, refusal, wording
from vitalicia.results.arrays import Flags, Floats, Integers

# Against the trend of the ages before it, an open group holds about twice the exposure at 100 and more at younger
# ages. Heaping on a round age seldom reaches these ratios, least of all in the deaths.
_PILED_EXPOSURE = 1.6
_PILED_DEATHS = 1.4
_PILED_BEYOND_DOUBT = 3.0


@dataclass(frozen=True, eq=False)
class Observed:
    """Counts by the age groups that they came in, NaN where missing. Years, if any, are a second axis."""

    ages: Ages
    deaths: Floats
    exposure: Floats
    notes: tuple[Text, ...] = ()

    @property
    def seen(self) -> Flags:
        """The cells that say something about their rate."""
        return ~np.isnan(self.deaths) & (self.exposure > 1e-12)

    @property
    def crude(self) -> Floats:
        return np.where(self.seen, self.deaths / np.where(self.seen, self.exposure, 1), np.nan)

    @property
    def widths(self) -> Integers:
        """The rows of the single-age table that each group takes; an open group takes one."""
        return np.where(np.isinf(self.ages.width), 1, self.ages.width).astype(np.int64)

    @property
    def single_ages(self) -> Ages:
        ages = Ages.single(int(self.widths.sum()), int(self.ages.start[0]))
        return ages.opened() if self.ages.is_open else ages

    def rows(self, chosen: slice) -> Observed:
        return Observed(self.ages[chosen], self.deaths[chosen], self.exposure[chosen], self.notes)

    def between(self, from_age: int | None, to_age: int | None) -> Observed:
        """The groups that start within these ages."""
        first = int(np.searchsorted(self.ages.start, from_age or 0))
        end = int(np.searchsorted(self.ages.start, OLDEST_AGE if to_age is None else to_age, "right"))
        if end <= first or not (self.deaths[first:end][self.seen[first:end]] > 0).any():
            span = f"{self.ages.label(0)} … {self.ages.label(-1)}"
            raise refusal("graduation.no_deaths_in_range", span=span)
        return self.rows(slice(first, end))

    def likelihood(self) -> Poisson:
        """Grouped exposure is split into single ages. Cells without data get no weight, and a token exposure."""
        seen = self.seen
        exposure = np.where(seen, self.exposure, 1.0)
        if not self.ages.is_single:
            exposure = np.apply_along_axis(self._split, 0, np.where(seen, self.exposure, np.nan))
        return Poisson(np.where(seen, self.deaths, 0.0), exposure, seen.astype(float), self.widths)

    def _split(self, exposure: Floats) -> Floats:
        known, starts = ~np.isnan(exposure), self.ages.start
        if not known.any():
            return np.ones(int(self.widths.sum()))
        yearly = np.interp(starts, starts[known], (exposure / self.widths)[known])
        return np.maximum(split_groups(np.where(known, exposure, yearly * self.widths), self.ages).values, 1e-30)


def observe(
    deaths: ArrayLike, exposure: ArrayLike, ages: Ages | Iterable[object] | None, find_open: bool = True
) -> Observed:
    return review(*paired_counts(deaths, exposure, ages, missing_ok=True), find_open)


def review(deaths: Floats, exposure: Floats, ages: Ages, find_open: bool) -> Observed:
    """Checked counts, with a note on each thing in them that the user should know."""
    seen, notes = Observed(ages, deaths, exposure).seen, []
    if not (deaths[seen] > 0).any():
        raise refusal("graduation.no_deaths")

    def by_age(cells: Floats | Flags) -> Floats:
        return np.asarray(cells.reshape(len(ages), -1).sum(axis=1))

    died, exposed = by_age(np.where(seen, deaths, 0)), by_age(np.where(seen, exposure, 0))
    if find_open and _ends_in_open_group(died, exposed, ages):
        ages = ages.opened()
        notes.append(wording("graduation.last_age_crowded", age=ages.label(-1)))
    if not seen.all():
        where, lost = ages.naming(by_age(~seen) > 0), float(np.nansum(deaths[~seen]))
        note = wording("graduation.ages_missing", where=where)
        unused = Text(f" Sus {lost:,.6g} defunciones no se usan.", f" Their {lost:,.6g} deaths are not used.")
        notes.append(note + unused if lost else note)
    if died.sum() > exposed.sum():
        notes.append(wording("graduation.deaths_above_exposure"))
    return Observed(ages, deaths, exposure, tuple(notes))


def _ends_in_open_group(deaths: Floats, exposure: Floats, ages: Ages) -> bool:
    if len(ages) < 11 or ages.start[-1] < 60 or (ages.width[-11:] != 1).any() or exposure[-1] <= exposure[-2]:
        return False

    def trend(counts: Floats) -> float:
        """The last value as the two five-year sums before it foretell."""
        near, far = counts[-6:-1].mean(), counts[-11:-6].mean()
        return float(near * (near / far) ** 0.6) if far > 0 else np.inf

    if exposure[-1] > _PILED_BEYOND_DOUBT * trend(exposure):
        return bool(exposure[-1] > 5)
    most_deaths = deaths[-1] + 2 * np.sqrt(deaths[-1])
    return bool(
        exposure[-1] > max(_PILED_EXPOSURE * trend(exposure), 5) and most_deaths > _PILED_DEATHS * trend(deaths)
    )
