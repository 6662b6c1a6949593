"""Lee-Carter by singular value decomposition, and the variants that then re-estimate kt."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vitalicia.forecast.families import Family, inverse_link
from vitalicia.forecast.fit import IndexFit
from vitalicia.forecast.gaps import filled_log_rates, filling_notes, without_zeros
from vitalicia.forecast.history import LONGEST_SPAN, History
from vitalicia.forecast.life import expectancies, separation
from vitalicia.messages import InputError, Text, listing, wording
from vitalicia.results.arrays import Flags, Floats

# Booth, Maindonald and Smith's period is longer than this.
SHORTEST_PERIOD = 20
_MOST_MOVES = 120


def first_component(centred: Floats) -> tuple[Floats, Floats, float]:
    """bx summing to 1 and kt from the first singular pair, with the share of variance that they explain."""
    left, values, right = np.linalg.svd(centred, full_matrices=False)
    if values[0] < 1e-12:
        return np.full(len(centred), 1 / len(centred)), np.zeros(centred.shape[1]), 1.0
    # If rises and falls cancel, bx cannot sum to 1 and keeps unit length.
    total = left[:, 0].sum() if abs(left[:, 0].sum()) > 1e-8 else 1.0
    return left[:, 0] / total, values[0] * right[0] * total, float(values[0] ** 2 / (values**2).sum())


def fit_lee_carter(method: str, history: History, sex: str = "total") -> IndexFit:
    """ln m = ax + bx·kt, with ax the mean log rate. kt is not centred again after it is re-estimated.

    `svd` leaves kt alone. `deaths` matches each year's deaths (Lee and Carter 1992), `lee_miller` its life
    expectancy (Lee and Miller 2001), and `bms_full` maximises its Poisson likelihood. `bms` does the last over the
    years in which kt is most nearly linear (Booth, Maindonald and Smith 2002).
    """
    if method == "bms":
        return _fit_best_period(history)
    history = without_zeros(history)
    logs = filled_log_rates(history)
    ax = logs.mean(axis=1)
    bx, kt, explained = first_component(logs - ax[:, None])

    def rates(kt: Floats) -> Floats:
        return inverse_link(ax[:, None] + bx[:, None] * kt, "log")

    def expectancy(mx: Floats) -> Floats:
        return expectancies(mx, history.ages, separation(mx, history.ages, sex, "coale_demeny"))[0]

    unmatched = np.zeros(len(kt), dtype=bool)
    if method == "lee_miller":
        observed = expectancy(np.exp(logs))
        kt, unmatched = _solve(lambda k: np.log(expectancy(rates(k)) / observed), kt, bx)
    elif method != "svd":
        deaths, exposure = history.counts(method)
        if method == "deaths":
            kt, unmatched = _solve(lambda k: np.log((exposure * rates(k)).sum(axis=0) / deaths.sum(axis=0)), kt, bx)
        else:
            scale = np.abs(bx) @ deaths + 1e-300
            kt, unmatched = _solve(lambda k: bx @ (exposure * rates(k) - deaths) / scale, kt, bx)
    where = listing(history.years[unmatched], most=LONGEST_SPAN)
    nearest = [wording("forecast.nearest_kt", model=method, years=where)] if where else []
    return IndexFit(
        model=method,
        history=history,
        family=Family.of(history, "log", history.known),
        ax=ax,
        bx=bx[:, None],
        kt=kt[None, :],
        freedom=2 * len(ax) + len(kt) - 2,
        converged=method != "bms_full" or not where,
        details={"variance_explained": explained} | ({"unmatched_years": int(unmatched.sum())} if where else {}),
        notes=(*history.notes, *filling_notes(history), *nearest),
    )


def _solve(mismatch: Callable[[Floats], Floats], start: Floats, bx: Floats) -> tuple[Floats, Flags]:
    """Each year's root, by Newton steps that change no log rate by more than 1; and the years that have none.

    Where some ages improve and others worsen, the mismatch may turn back short of zero. kt is then where it is least.
    """
    kt, reach = start, 1 / np.abs(bx).max()
    for _ in range(50):
        gap = mismatch(kt)
        if not (lost := ~(np.abs(gap) < 1e-12)).any():
            return kt, lost
        slope = (mismatch(kt + 1e-6 * reach) - gap) / (1e-6 * reach)
        kt = kt - np.clip(gap / np.where(slope == 0, 1, slope), -reach, reach)
    nearest, step = start, reach / 4
    for _ in range(_MOST_MOVES):
        trials = nearest + np.outer([0, -1, 1], step)
        best = np.argmin([np.abs(mismatch(trial)) for trial in trials], axis=0)
        nearest, step = trials[best, np.arange(len(kt))], np.where(best, step, step / 2)
        if step[lost].max() < 1e-9 * reach:
            break
    return np.where(lost, nearest, kt), lost & (np.abs(mismatch(nearest)) > 1e-7)


def _fit_best_period(history: History) -> IndexFit:
    """The first year that minimises the mean deviance with kt as a straight line, over that with kt as fitted."""
    history.counts("bms")
    best, least = fit_lee_carter("bms_full", history), np.inf
    for year in history.years[:-SHORTEST_PERIOD].tolist():
        try:
            fit = fit_lee_carter("bms_full", history.since(year))
        except InputError:
            break
        years, kt, ages = fit.history.years, fit.kt[0], len(fit.bx)
        line = kt.mean() + (kt[-1] - kt[0]) / (years[-1] - years[0]) * (years - years.mean())
        ratio = replace(fit, kt=line[None, :]).deviance / max(fit.deviance, 1e-9) * (ages - 1) / ages
        if fit.converged and ratio < least:
            best, least = fit, ratio
    period = f"{best.history.years[0]}–{best.history.years[-1]}"
    note = Text(f"Periodo de ajuste elegido: {period}.", f"Fitting period chosen: {period}.")
    return replace(best, model="bms", notes=(*best.notes, note))
