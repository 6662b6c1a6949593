"""The search for λ against a dense grid, on real national counts.

`python -m tests.graduation.sweep [LINES [SURFACES]]` prints a row for each method, order and criterion. The grid's
fits are those at a stated λ, which `test_peers.py` holds to R's WH package.
"""

import itertools
import math
import sys
from collections import defaultdict
from contextlib import suppress

import numpy as np

from tests.forecast.data import NATIONS, cut, hmd_counts
from vitalicia import InputError
from vitalicia.data.ages import Ages
from vitalicia.graduation import graduate, graduate_surface, whittaker_henderson
from vitalicia.graduation.likelihood import Gaussian
from vitalicia.graduation.model import build_model
from vitalicia.graduation.penalised import fit_penalised
from vitalicia.graduation.penalty import Whittaker
from vitalicia.graduation.selection import most_smoothing
from vitalicia.graduation.settings import PenaltySettings

CRITERIA = ("reml", "aic", "bic", "gcv")
# A criterion is in units of log likelihood, where 2 is worth one parameter. GCV is compared as n·log GCV.
ALLOWED = 0.01


def real_counts(random, years=1):
    """Any country, sex, years and ages: whole, thinned to a town's size, or in five-year groups."""
    nation, sex = random.choice(NATIONS), random.choice(["male", "female"])
    counts = hmd_counts(str(nation), str(sex))
    first = int(random.choice(counts[0].years[: len(counts[0].years) - years + 1]))
    ages = int(random.choice([0, 0, 20, 30, 45, 60])), int(random.integers(80, 101))
    deaths, exposure = (cut(block, ages, (first, first + years - 1)) for block in counts)
    share = random.choice([1, 1, 1, 0.03, 0.003])
    if share < 1:
        deaths.values[:] = random.binomial(np.round(np.nan_to_num(deaths.values)).astype(int), share)
        exposure.values[:] *= share
    return f"{nation} {sex} {first}, ages {ages[0]}-{ages[1]}, share {share}", deaths, exposure


def _score(value, criterion, cells):
    return cells * math.log(max(value, 1e-300)) if criterion == "gcv" else value


def grid_minima(data, penalty, criteria, step):
    """Each criterion's least value over the whole range of λ that the search may use."""
    unit, least, start = data.size / math.prod(penalty.shape), dict.fromkeys(criteria, math.inf), None
    highs = most_smoothing(data, penalty)
    highs = highs if len(highs) > 1 else [min(highs[0], max(penalty.ceiling, unit))]
    for logs in itertools.product(*(np.arange(math.log(high), math.log(1e-7 * unit), -step) for high in highs)):
        with suppress(InputError):
            fit = fit_penalised(data, penalty, tuple(np.exp(logs)), start)
            start = fit.coefficients
            least = {name: min(value, fit.criterion(name)) for name, value in least.items()}
    return least


def _excesses(run, method, order, axes, step):
    """How far each criterion lies above the grid's best, under the dispersion that the method ended with."""
    least = None
    for criterion in CRITERIA:
        found = run(method, criterion, order)
        model = build_model(found.observed, PenaltySettings.of(method, None, order, axes))
        least = least or grid_minima(model.likelihood(found.dispersion), model.penalty(), CRITERIA, step)
        cells = found.observed.seen.sum()
        ours, best = (_score(values[criterion], criterion, cells) for values in (found.statistics, least))
        yield criterion, ours - best


def line_excesses(seed):
    random = np.random.default_rng(seed)
    name, deaths, exposure = real_counts(random)
    counts, ages = [block.values[:, 0] for block in (deaths, exposure)], deaths.ages
    method = ("poisson", "auto", "poisson", "gaussian", "spline", "grouped", "wh_smooth")[seed % 7]
    label = method
    if method == "grouped":
        rows = np.arange(0, len(ages) // 5 * 5, 5)
        counts = [np.add.reduceat(column[: rows[-1] + 5], rows) for column in counts]
        method, ages = "auto", Ages(ages.start[rows], np.full(len(rows), 5.0))
    for order in (2, 3):
        if method == "wh_smooth":
            yield (label, order, "reml"), name, _smoothing_excess(*counts, order)
            continue
        for criterion, excess in _excesses(lambda *how: graduate(*counts, ages, *how), method, order, 1, 0.2):
            yield (label, order, criterion), name, excess


def _smoothing_excess(deaths, exposure, order):
    logs = np.log((deaths + 0.5) / exposure)
    data, penalty = Gaussian(logs, deaths + 0.5), Whittaker([np.ones(len(logs) - order)], [order])
    chosen = whittaker_henderson(logs, data.weight, order=order).smoothing
    ours = fit_penalised(data, penalty, (chosen,)).criterion("scaled_reml")
    return ours - grid_minima(data, penalty, ["scaled_reml"], 0.2)["scaled_reml"]


def surface_excesses(seed):
    name, *blocks = real_counts(np.random.default_rng(seed), years=8)
    ages = blocks[0].ages.start[-25:] if seed % 3 else blocks[0].ages.start[:25]
    blocks = [cut(block, (ages[0], ages[-1])) for block in blocks]
    method, order = ("poisson", "auto")[seed // 2 % 2], 2 + seed % 2
    for criterion, excess in _excesses(lambda *how: graduate_surface(*blocks, *how), method, order, 2, 1.5):
        if criterion == "gcv" and (blocks[0].values == 0).any():
            continue  # it has no minimum
        yield (f"{method}, surface", order, criterion), name, excess


def sweep(lines, surfaces):
    """The excesses by method, order and criterion. Counts that a method refuses are left out."""
    found = defaultdict(list)
    for excesses, count in ((line_excesses, lines), (surface_excesses, surfaces)):
        for seed in range(count):
            with suppress(InputError):
                for key, name, excess in excesses(seed):
                    found[key].append((excess, f"{name}, seed {seed}"))
    return found


if __name__ == "__main__":
    print("| method | order | criterion | fits | missed | worst excess | at |\n|---|---|---|---|---|---|---|")
    for key, fits in sorted(sweep(*[*map(int, sys.argv[1:]), *(420, 40)[len(sys.argv) - 1 :]]).items()):
        worst, where = max(fits)
        print(
            "| " + key[0],
            *key[1:],
            len(fits),
            sum(excess > ALLOWED for excess, _ in fits),
            f"{worst:.2g}",
            where + " |",
            sep=" | ",
        )
