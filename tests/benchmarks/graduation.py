"""Choosing λ by REML, in one dimension against insurance-whittaker and in two against the clock."""

from functools import partial

import numpy as np

from tests.benchmarks.measure import CLOCK, Measure, best_time, in_turns
from tests.forecast.data import NATIONS, hmd_counts
from tests.graduation.sweep import ALLOWED, sweep
from tests.support.cells import block, frame
from tests.support.shared import peer
from vitalicia.formulas import GRADUATE, WH_SMOOTH
from vitalicia.graduation import graduate


def run() -> list[Measure]:
    england, lines = peer("inputs/ew_male.csv"), list(_national_lines())
    return [_poisson(lines), _fixed(lines), *(_surface(england, method) for method in ("poisson", "auto")), _optimum()]


def _national_lines():
    for nation in NATIONS:
        for sex, ages, year in (("male", (0, 100), 1985), ("female", (40, 95), 2010)):
            deaths, exposure = hmd_counts(nation, sex, ages, (year, year))
            yield deaths.ages.start, deaths.values[:, 0], exposure.values[:, 0]


def _poisson(lines):
    from insurance_whittaker import WhittakerHendersonPoisson

    total, agree = np.zeros(2), True
    for counts in lines:
        (ours, rows), (theirs, fit) = in_turns(
            partial(best_time, lambda x, d, e: GRADUATE(d, e, x, "poisson"), counts.__iter__, 3),
            partial(best_time, lambda x, d, e: WhittakerHendersonPoisson().fit(x, d, e), counts.__iter__, 3),
            rounds=3,
        )
        total += ours, theirs
        # The peer's fit strays where deaths are few, so ours is also held to its own equation: d − μ = λDᵀD·log m.
        best, at_theirs = (graduate(*counts[1:], counts[0], "poisson", chosen) for chosen in (None, fit.lambda_))
        mx, bends = frame(rows).mx.to_numpy(), np.diff(np.eye(len(best.mx)), 2, axis=0)
        pressure = best.statistics["smoothing"] * bends.T @ bends @ np.log(mx)
        agree &= np.allclose(counts[1] - counts[2] * mx, pressure, atol=1e-4)
        agree &= (np.abs(np.log(mx / fit.fitted_rate)) < best.error).all()
        agree &= best.statistics["reml"] <= at_theirs.statistics["reml"] + 1e-4
    ours, theirs = total / len(lines)
    name = f"GRADUATE by Poisson REML, mean of {len(lines)} national tables"
    return Measure(name, ours, "10 times faster", bool(agree and theirs > 10 * ours), "insurance-whittaker", theirs)


def _fixed(lines):
    from whittaker_eilers import WhittakerSmoother

    total, agree = np.zeros(2), True
    for _, deaths, exposure in lines:
        given = (np.log((deaths + 0.5) / exposure), deaths + 0.5).__iter__
        ours, smoothed = best_time(lambda y, w: WH_SMOOTH(y, w, 1000.0), given, 100)
        theirs, other = best_time(lambda y, w: WhittakerSmoother(1000.0, 2, len(y), weights=w).smooth(y), given, 100)
        total += ours, theirs
        agree &= np.allclose(smoothed, other, rtol=0, atol=1e-8)
    ours, theirs = total / len(lines)
    name, met = "WH_SMOOTH at a given λ, on the same tables", bool(agree and ours < 2 * theirs)
    return Measure(name, ours, "within twice the time", met, "whittaker-eilers", theirs)


def _optimum():
    start = CLOCK()
    excesses = [excess for fits in sweep(35, 2).values() for excess, _ in fits]
    name = f"{len(excesses)} choices of λ, each beside a dense grid"
    return Measure(name, CLOCK() - start, "none misses the optimum", max(excesses) <= ALLOWED)


def _surface(england, method):
    def fresh():
        return block(england, "deaths"), block(england, "exposure")

    seconds, rows = best_time(lambda d, e: GRADUATE(d, e, None, method), fresh, 2)
    expected = np.array(rows[1:], dtype=float)[:, 1:] * np.array(fresh()[1][1:])[:, 1:]
    agree = np.isclose(expected.sum(), england.deaths.sum())
    return Measure(
        f"GRADUATE ({method}) by REML, 101 ages by 51 years", seconds, "under 2 s", bool(agree and seconds < 2)
    )
