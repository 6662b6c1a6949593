"""The bootstrap: deaths are redrawn as Poisson about those observed, and the model is fitted again.

This is the semiparametric bootstrap of Brouhns, Denuit and Van Keilegom (2005). Each replicate has its own random
stream, so it depends only on the seed and its number.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from vitalicia.data.surface import SurfaceLike
from vitalicia.forecast.fit import Fit, parameter_columns
from vitalicia.forecast.history import History, history_of
from vitalicia.forecast.methods import MODELS, fit_history
from vitalicia.forecast.result import Forecast, normal_quantile
from vitalicia.forecast.simulation import check_count
from vitalicia.messages import InputError, Text, refusal
from vitalicia.parallel import HERE, Workers
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

Result = TypeVar("Result")
MOST_REPLICATES = 5_000
Progress = Callable[[float], None] | None
# Replicates in one part of the job: enough to outweigh sending it to a worker.
_PART = 25
# What the replicates of a forecast may hold between them.
MOST_BYTES = 1_000_000_000


def _replicated(
    history: History,
    work: Callable[[History], Result],
    count: int,
    seed: int,
    first: int,
    workers: Workers,
    progress: Progress,
) -> list[Result]:
    check_count("replicates", count, 1, MOST_REPLICATES)
    check_count("seed", seed, 0, 2**63 - 1)
    check_count("first", first, 0, 2**31)
    if history.counts("bootstrap")[0].max() > 1e15:
        raise refusal("forecast.counts_absurd")
    parts = [range(start, min(start + _PART, first + count)) for start in range(first, first + count, _PART)]
    return [one for part in workers.map(partial(_redrawn, history, work, seed), parts, progress) for one in part]


def _redrawn(history: History, work: Callable[[History], Result], seed: int, numbers: range) -> list[Result]:
    deaths, found = history.counts("bootstrap")[0], []
    for number in numbers:
        redrawn = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,))).poisson(deaths)
        try:
            # A year with no deaths at all cannot be fitted, so it keeps the observed ones.
            found.append(work(history.with_deaths(np.where(redrawn.any(axis=0), redrawn, deaths))))
        except InputError as error:
            raise error.within(f"bootstrap {number + 1}") from None
    return found


def bootstrap(
    forecast: Forecast,
    replicates: int,
    seed: int = 0,
    first: int = 0,
    *,
    workers: Workers = HERE,
    progress: Progress = None,
) -> list[Forecast]:
    """The same forecast from each of the replicates `first`, `first + 1`, …, for `simulate`.

    >>> deaths = us_rates("male").to_frame().loc[60:100] * 1e5  # among 100,000 people of each age
    >>> replicates = bootstrap(lee_carter(deaths, deaths * 0 + 1e5, 20), 5, seed=1)
    """
    if forecast.repeat is None:
        raise InputError(f"«{forecast.model}» no admite bootstrap.", f"“{forecast.model}” cannot be bootstrapped.")
    check_count("replicates", replicates, 1, MOST_REPLICATES)
    most = MOST_BYTES // _bytes(forecast)
    if replicates > most:
        raise refusal("forecast.replicates_memory", most=most)
    return _replicated(forecast.history, partial(_lean, forecast.repeat), replicates, seed, first, workers, progress)


def _lean(repeat: Callable[[History], Forecast], history: History) -> Forecast:
    """A copy of a fit has none of what the fit cached."""
    forecast = repeat(history)
    return replace(forecast, fit=replace(forecast.fit))


def _bytes(forecast: Forecast) -> int:
    """About how much a replicate holds: several arrays the size of the data, and its own rates and errors."""
    errors = sum(source.by_age.nbytes + source.by_time.nbytes for source in forecast.sources)
    return 7 * forecast.history.mx.nbytes + 2 * forecast.centre.nbytes + errors


@dataclass(frozen=True, eq=False)
class ParameterBootstrap(Framed):
    """`values[replicate, parameter]`, in the order of `fit.to_frame()`."""

    fit: Fit
    values: Floats
    notes: tuple[Text, ...] = ()

    def columns(self, level: float = 0.95) -> dict[str, Any]:
        normal_quantile(level)
        lower, upper = np.quantile(self.values, [(1 - level) / 2, (1 + level) / 2], axis=0)
        spread = {"se": self.values.std(axis=0, ddof=1), "lower": lower, "upper": upper}
        return parameter_columns(self.fit.series()) | spread

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns(level))


def bootstrap_parameters(
    deaths: SurfaceLike,
    exposure: SurfaceLike,
    model: str,
    replicates: int,
    seed: int = 0,
    *,
    clip: int = 0,
    exclude: Iterable[int] = (),
    workers: Workers = HERE,
    progress: Progress = None,
) -> ParameterBootstrap:
    """The sampling error of each of a model's parameters. `bms` keeps the period that it chose from the real deaths.

    >>> deaths = us_rates("male").to_frame().loc[60:100] * 1e5  # among 100,000 people of each age
    >>> errors = bootstrap_parameters(deaths, deaths * 0 + 1e5, "lc", 20).to_frame()
    """
    check_count("replicates", replicates, 2, MOST_REPLICATES)
    fit = fit_history(history_of(deaths, exposure, exclude), MODELS(model), clip).require_convergence()
    model, wanted = "bms_full" if fit.model == "bms" else fit.model, fit.series()

    def refit(history: History) -> Floats:
        found = fit_history(history, model, clip, near=fit).require_convergence().series()
        # A replicate lacks any cohort in which it drew no deaths.
        return np.concatenate([np.interp(index, *found[name]) for name, (index, _) in wanted.items()])

    values = np.array(_replicated(fit.history, refit, replicates, seed, 0, workers, progress))
    return ParameterBootstrap(fit, values, fit.notes, context=fit.context.then("bootstrap"))
