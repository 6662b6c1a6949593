"""Seeded paths of future rates.

Paths are drawn in fixed batches, each source of error from a stream of its own. So a path depends only on the seed
and its number: not on how many are drawn, how they are divided, or which other sources are switched on.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from vitalicia.forecast.gaps import to_all_ages
from vitalicia.forecast.life import expectancies, probabilities
from vitalicia.forecast.one_index import OneIndex
from vitalicia.forecast.result import Forecast, StateError, normal_quantile
from vitalicia.messages import refusal
from vitalicia.parallel.remembered import remembered
from vitalicia.parallel.threads import ONE_BLAS_THREAD, in_threads
from vitalicia.results import Context
from vitalicia.results.arrays import Floats

BATCH, _BATCHES_A_TASK = 50, 10
_FEWEST_SERIES_AGES = 20
MOST_PATHS = 1_000_000
# Numbers in one array of results (800 MB), and in one chunk of a longer run (16 MB).
MOST_VALUES, CHUNK_VALUES = 100_000_000, 2_000_000


def check_count(name: str, count: int, least: int, most: int) -> None:
    if not (isinstance(count, int | np.integer) and least <= count <= most):
        raise refusal("forecast.whole_number", name=name, least=least, most=most)


def simulate_chunks(
    forecast: Forecast,
    paths: int,
    seed: int = 0,
    *,
    trend: bool = True,
    parameter: bool = True,
    noise: bool = False,
    replicates: Sequence[Forecast] = (),
    first: int = 0,
    chunk: int | None = None,
    rows: slice = slice(None),
    dtype: DTypeLike = float,
) -> Iterator[Floats]:
    """Paths `first` to `first + paths` of mx, as arrays [path, age, year] of at most `chunk` paths (16 MB by default).

    `trend` draws the time series' innovations. `parameter` draws the error of their drift and, given `replicates`
    from `bootstrap`, takes each path from the next of them. `noise` adds the scatter of observed about true rates.
    `rows` picks some of the ages, which is quicker. So is `dtype` float32, which gives the same paths to six digits.

    >>> forecast = lee_carter(us_rates("male"), None, 20)
    >>> [len(paths) for paths in simulate_chunks(forecast, 250, chunk=100)]
    [100, 100, 50]
    """
    check_count("paths", paths, 1, MOST_PATHS)
    check_count("seed", seed, 0, 2**63 - 1)
    check_count("first", first, 0, MOST_PATHS)
    chunk = max(CHUNK_VALUES // forecast.mx.values.size // BATCH, 1) * BATCH if chunk is None else chunk
    check_count("chunk", chunk, 1, MOST_PATHS)
    kinds = {kind for kind, wanted in (("trend", trend), ("parameter", parameter), ("noise", noise)) if wanted}
    models = replicates if parameter and replicates else [forecast]
    end = first + paths
    return (
        _paths(models, kinds, seed, rows, dtype, start, min(start + chunk, end)) for start in range(first, end, chunk)
    )


def simulate(
    forecast: Forecast,
    paths: int,
    seed: int = 0,
    *,
    trend: bool = True,
    parameter: bool = True,
    noise: bool = False,
    replicates: Sequence[Forecast] = (),
    dtype: DTypeLike = float,
) -> Floats:
    """All the paths of `simulate_chunks` as one array, mx[path, age, year].

    >>> forecast = lee_carter(us_rates("male"), None, 20)
    >>> simulate(forecast, 100, seed=1).shape
    (100, 101, 20)
    """
    check_count("paths", paths, 1, MOST_VALUES // forecast.mx.values.size)
    return next(
        simulate_chunks(
            forecast,
            paths,
            seed,
            trend=trend,
            parameter=parameter,
            noise=noise,
            replicates=replicates,
            chunk=paths,
            dtype=dtype,
        )
    )


@ONE_BLAS_THREAD
def _paths(
    models: Sequence[Forecast], kinds: set[str], seed: int, rows: slice, dtype: DTypeLike, start: int, end: int
) -> Floats:
    """Whole batches are drawn in place, so that each number is written to memory once."""
    first, history = start // BATCH * BATCH, models[0].history
    # The unfitted oldest ages follow from the others, which must then all be drawn.
    drawn = rows if history.ages == history.all_ages else slice(None)
    paths = np.empty((-(-end // BATCH) * BATCH - first, *models[0].centre[drawn].shape), dtype)
    size = BATCH if len(models) == 1 else 1
    series = _one_index(models[0], kinds, drawn, dtype) if size > 1 else None

    def draw(numbers: range) -> None:
        errors: Iterable[_Errors] = (
            _errors(models[number % len(models)], kinds, [seed, number // size], drawn, size) for number in numbers
        )
        # One index is little to hold, and drawing several batches of it together keeps the processor's caches warm.
        for number, found in zip(numbers, errors if series is None else list(errors), strict=True):
            _fill(models[number % len(models)], found, drawn, series, paths[number - first : number - first + size])

    batches = range(first, first + len(paths), size)
    tasks = (batches[at : at + _BATCHES_A_TASK] for at in range(0, len(batches), _BATCHES_A_TASK))
    list(in_threads(draw, tasks) if paths.size > 2 * CHUNK_VALUES else map(draw, tasks))
    paths = paths[start - first : end - first]
    return paths if drawn is rows else to_all_ages(paths, history)[:, rows]


def _one_index(forecast: Forecast, kinds: set[str], rows: slice, dtype: DTypeLike) -> OneIndex | None:
    """The quick way to the rates, where every source of error moves the log rates along one pattern by age."""
    sources, centre = [source for source in forecast.sources if source.kind in kinds], forecast.centre[rows]
    if forecast.link != "log" or forecast.ratio is not None or not sources or len(centre) < _FEWEST_SERIES_AGES:
        return None
    if any(isinstance(source, StateError) or source.cells is not None for source in sources):
        return None
    by_age = np.hstack([source.by_age[rows] for source in sources])
    return OneIndex(centre, by_age[:, 0], dtype) if by_age.size and (by_age == by_age[:, :1]).all() else None


class _Errors(NamedTuple):
    """A batch's predictor is `by_age @ by_year[path]` plus each of `others`."""

    by_age: Floats
    by_year: Floats
    others: list[Floats]


def _errors(forecast: Forecast, kinds: set[str], key: list[int], rows: slice, count: int) -> _Errors:
    centre = forecast.centre[rows]
    # Period errors are gathered into one matrix product.
    by_age, by_year, others = [centre[:, :0]], [np.empty((count, 0, len(forecast.years)))], [centre]
    for number, source in enumerate(forecast.sources):
        if source.kind not in kinds:
            continue
        normals, loadings = np.random.default_rng([*key, number, source.stream]).standard_normal, source.by_age[rows]
        rank = loadings.shape[-1]
        if isinstance(source, StateError):
            others.append(np.tensordot(normals((count, rank)), loadings, (1, 2)) @ source.by_time.T)
            continue
        moves = (normals((count * rank, source.by_time.shape[1])) @ source.by_time.T).reshape(count, rank, -1)
        if source.cells is None:
            by_age.append(loadings)
            by_year.append(moves)
        else:
            others.append(loadings * moves[:, 0, source.cells[rows]])
    return _Errors(np.hstack(by_age), np.concatenate(by_year, axis=1), others)


def _fill(forecast: Forecast, errors: _Errors, rows: slice, series: OneIndex | None, out: Floats) -> None:
    by_age, by_year, others = errors
    if series is not None and series.fill(by_year.sum(axis=1), out):
        return
    if by_age.shape[1] == 1:
        # numpy multiplies matrices with a single inner column far more slowly than with two.
        by_age, by_year = np.hstack([by_age, np.zeros_like(by_age)]), np.concatenate([by_year, by_year], axis=1)
    np.matmul(by_age, by_year, out=out, dtype=out.dtype)
    for part in others:
        out += part.astype(out.dtype, copy=False)
    forecast.to_rates(out, rows)


def expectancy_interval(
    forecast: Forecast,
    level: float = 0.95,
    row: int = 0,
    paths: int = 1000,
    seed: int = 0,
    replicates: Sequence[Forecast] = (),
) -> Floats:
    """Lower and upper limits by year for the period life expectancy at the age in `row`, from simulated paths.

    >>> forecast = lee_carter(us_rates("male"), None, 20)
    >>> lower, upper = expectancy_interval(forecast, 0.9, row=65)
    """
    normal_quantile(level)
    ex = simulate_at(forecast, "ex", row, paths, seed, replicates)
    return np.quantile(ex, [(1 - level) / 2, (1 + level) / 2], axis=0)


def simulate_at(
    forecast: Forecast, quantity: str, row: int, paths: int, seed: int, replicates: Sequence[Forecast] = ()
) -> Floats:
    """`mx`, `qx` or `ex` at the age in `row`, as [path, year]. The same paths serve every level of an interval."""
    check_count("paths", paths, 1, MOST_PATHS)
    if replicates or paths * len(forecast.years) > CHUNK_VALUES:
        return _at_age(forecast, quantity, row, paths, seed, replicates)
    unused: dict[str, Any] = {"fit": None, "repeat": None, "projector": None, "notes": (), "context": Context()}
    return remembered(_at_age)(replace(forecast, history=forecast.history.bare(), **unused), quantity, row, paths, seed)


def _at_age(
    forecast: Forecast, quantity: str, row: int, paths: int, seed: int, replicates: Sequence[Forecast] = ()
) -> Floats:
    rows, found = slice(row, None if quantity == "ex" else row + 1), []
    for values in simulate_chunks(forecast, paths, seed, replicates=replicates, rows=rows):
        if quantity == "ex":
            values = expectancies(values, forecast.history.ending[0][rows], forecast.ax[rows], forecast.beyond)
        elif quantity == "qx":
            values = probabilities(values, forecast.ages[rows], forecast.ax[rows])
        found.append(values[:, 0].copy())
    return np.concatenate(found)
