"""Lee-Carter against pystmomo, on England and Wales males: 101 ages by 51 years.

The forecasts are also compared on twenty other national series.
"""

import itertools

import numpy as np
import pystmomo

from tests.benchmarks.measure import Measure, best_time, in_turns, peak_megabytes
from tests.forecast.data import NATIONS, hmd_counts, peer_counts, values
from vitalicia.forecast import lee_carter, simulate
from vitalicia.formulas import LEE_CARTER_FORECAST, MORTALITY_BOOTSTRAP, MORTALITY_FORECAST, MORTALITY_SIMULATE
from vitalicia.formulas.convert import block
from vitalicia.formulas.results import block_rows

HORIZON, REPLICATES, PATHS = 50, 50, 10_000


def cells():
    return tuple(map(block_rows, peer_counts()))


def peer_fit(blocks=None):
    deaths, exposure = blocks or peer_counts()
    # Unless it is given weights, the peer drops the corner cohorts.
    counts = deaths.values.copy(), exposure.values.copy()
    return pystmomo.lc().fit(*counts, deaths.ages.start, deaths.years, wxt=np.ones(deaths.values.shape))


def faster(name, times, ours, theirs, agree, megabytes=None):
    small = megabytes is None or megabytes < 1000
    target = f"{times} times faster" + ("" if megabytes is None else ", under 1 GB")
    return Measure(name, ours, target, bool(agree and small and theirs > times * ours), "pystmomo", theirs, megabytes)


def fit():
    (ours, rows), (theirs, forecast) = in_turns(
        lambda: best_time(lambda *blocks: LEE_CARTER_FORECAST(*blocks, HORIZON), cells),
        lambda: best_time(lambda: pystmomo.forecast(peer_fit(), HORIZON)),
        rounds=5,
    )
    agree = np.allclose(values(rows), forecast.rates, rtol=1e-3)
    for nation, sex in itertools.product(NATIONS, ("male", "female")):
        blocks = hmd_counts(nation, sex, (20, 95), (1970, 2019))
        other = pystmomo.forecast(peer_fit(blocks), HORIZON).rates
        agree &= np.allclose(lee_carter(*blocks, HORIZON).mx.values, other, rtol=1e-3)
    return faster("Poisson Lee-Carter, fit and forecast", 10, ours, theirs, agree)


def bootstrap():
    fitted = peer_fit()
    (ours, rows), (theirs, found) = in_turns(
        lambda: best_time(lambda *blocks: MORTALITY_BOOTSTRAP(*blocks, "lc", REPLICATES, 1), cells),
        lambda: best_time(lambda: pystmomo.semiparametric_bootstrap(fitted, REPLICATES, seed=1), repeats=1),
        rounds=4,
    )
    errors = np.array([row[3] for row in rows if row[0] == "ax"])
    agree = abs(np.mean(errors / np.std([one.ax for one in found.fits], axis=0, ddof=1)) - 1) < 0.1
    return faster(f"Lee-Carter bootstrap, {REPLICATES} replicates", 30, ours, theirs, agree)


def simulation():
    """A cell returns one age, so the whole array that the peer builds is timed through Python as well."""
    fitted = peer_fit()

    def peer_paths():
        return np.log(pystmomo.simulate(fitted, PATHS, HORIZON, seed=1).rates[65, -1])

    def every_age(*blocks):
        # The peer leaves out the drift's error.
        return np.log(simulate(lee_carter(*map(block, blocks), HORIZON), PATHS, 1, parameter=False)[:, 65, -1])

    def one_age(*blocks):
        return MORTALITY_SIMULATE(*blocks, HORIZON, "lc", 65, "mx", PATHS, 1)

    def beside_the_peer(run):
        return in_turns(lambda: best_time(run, cells, 2), lambda: best_time(peer_paths, repeats=2), rounds=4)

    (ours, found), (theirs, expected) = beside_the_peer(every_age)
    agree = abs(found.mean() - expected.mean()) < 0.01 and abs(found.std() / expected.std() - 1) < 0.05
    megabytes = peak_megabytes(lambda: every_age(*cells()))
    yield faster("10,000 paths of every age, 50 years", 3, ours, theirs, agree, megabytes)
    (ours, rows), (theirs, expected) = beside_the_peer(one_age)
    agree = abs(np.log(values(rows)[:, -1]).mean() - expected.mean()) < 0.01
    megabytes = peak_megabytes(lambda: one_age(*cells()))
    yield faster("10,000 paths of one age, in a cell", 3, ours, theirs, agree, megabytes)


def outputs():
    """Each beside the peer's Lee-Carter fit. A further output comes after another cell has asked for mx."""

    def after(*earlier):
        def prepared():
            for output in earlier:
                MORTALITY_FORECAST(*cells(), HORIZON, "auto", output)
            return cells()

        return prepared

    def timed(name, most, prepared, *arguments):
        (ours, _), (theirs, _) = in_turns(
            lambda: best_time(lambda *blocks: MORTALITY_FORECAST(*blocks, HORIZON, "auto", *arguments), prepared, 2),
            lambda: best_time(peer_fit, repeats=3),
            rounds=3,
        )
        return Measure(name, ours, f"{most} times its fit at most", ours <= most * theirs, "pystmomo", theirs)

    yield timed("The default forecast", 3, cells)
    for output in ("ex", "upper", "summary", "expectancy"):
        yield timed(f"A further output: {output}", 0.5, after("mx"), output)
    yield timed("residuals, after summary", 0.5, after("summary"), "residuals")
    yield timed("expectancy at a second level", 0.5, after("expectancy"), "expectancy", 0.8)
    seconds, _ = best_time(lambda *blocks: MORTALITY_FORECAST(*blocks, HORIZON, "hu"), cells, 3)
    yield Measure("A Hyndman-Ullah forecast", seconds, "under a second", seconds < 1)


def run():
    return [fit(), bootstrap(), *simulation(), *outputs()]
