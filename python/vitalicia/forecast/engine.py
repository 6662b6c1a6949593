"""Fitting any declared model by maximum likelihood, from a start that depends on the data alone."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vitalicia.forecast.families import Family, to_predictor
from vitalicia.forecast.fit import CohortEffect, Fit, IndexFit, cohort_numbers
from vitalicia.forecast.gaps import with_thin_ages_filled, without_zeros
from vitalicia.forecast.history import History
from vitalicia.forecast.models import FREE, LC, Model
from vitalicia.forecast.newton import Factor, Term, maximise, predictor_of
from vitalicia.messages import InputError, Text, refusal, wording
from vitalicia.results.arrays import Flags, Floats, Integers

MOST_SWEEPS = 60
# Below this age, logit q is far from a straight line or a parabola.
ADULT_FROM = 30
# With more of the cells empty than this, the likelihood's bx follows chance, and e0 is forecast years too low.
MOST_ZEROS = 0.25


def fit_declared(name: str, model: Model, history: History, clip: int = 0, near: Fit | None = None) -> IndexFit:
    """Fit `model`, giving no weight to the `clip` oldest and `clip` youngest cohorts.

    `near` is the same model's fit to like data, which Lee-Carter starts from.
    """
    if model.least_squares or history.exposure is None:
        history = without_zeros(history)
    elif model.period == LC.period and not model.cohort:
        steadied = without_zeros(history, MOST_ZEROS)
        if steadied is not history:
            fit = fit_declared(name, model, steadied.with_deaths(np.nan_to_num(steadied.mx) * history.exposure), clip)
            family = Family.of(history, model.link, fit.family.used)
            return replace(fit, family=family, history=replace(fit.history, deaths=history.deaths))
    if model.static:
        history = with_thin_ages_filled(history)
    step = _cohort_step(history)
    numbers = cohort_numbers(history, history.years, step)
    used, notes = _used_cells(model, history, numbers, -(-clip // step))
    family = Family.of(history, model.link, used, model.least_squares)
    _check_size(name, model, family)
    if family.name == "least_squares":
        notes += _least_squares_notes(model, history)
    if not model.static and history.ages.start[0] < ADULT_FROM:
        notes.append(wording("forecast.older_ages_model", name=name, adult_from=ADULT_FROM))
    ages, years = history.mx.shape
    centred = history.mid_ages - history.mid_ages.mean()
    if model == LC and isinstance(near, IndexFit) and near.ax is not None and near.history.ages == history.ages:
        # The sweeps' step limits suit a bx near 1.
        ax, bx, kt, converged = _sweep_lee_carter(family, near.ax, near.bx[:, 0] * ages, near.kt[0] / ages)
    else:
        ax, bx, kt, converged = _start(model, family, centred)
    fit = IndexFit(
        model=name,
        history=history,
        family=family,
        ax=ax,
        bx=bx,
        kt=kt,
        freedom=2 * ages + years - 2,
        notes=(*history.notes, *notes),
    )
    if converged and not model.cohort:
        return fit

    by_age, by_year = np.meshgrid(np.arange(ages), np.arange(years), indexing="ij")
    terms = [Term(Factor(ax, by_age, free=True), Factor(np.ones(years), by_year))] if ax is not None else []
    centring = np.ones((int(model.static), years))
    for shape, b, k in zip(model.period, bx.T, kt, strict=True):
        terms.append(Term(_age_factor(b, by_age, shape is FREE), Factor(k, by_year, True, centring)))
    if model.cohort:
        estimated = np.unique(numbers[family.used])
        powers = np.vander((estimated - estimated.mean()) / len(estimated), model.cohort.orthogonal_to + 1).T
        by_cohort = np.minimum(np.searchsorted(estimated, numbers), len(estimated) - 1)
        b0x = np.full(ages, 1 / ages) if model.cohort.age is FREE else model.cohort.age(centred)
        terms.append(Term(Factor(b0x, by_age), Factor(np.zeros(len(estimated)), by_cohort, True, powers)))
        if model.cohort.age is FREE:
            # An age factor has no gradient while gc is zero, so gc is fitted first, held clear of kt's trend.
            level = replace(terms[-1].time, constraints=np.vander(estimated - estimated.mean(), 2).T)
            terms, _ = maximise([*terms[:-1], Term(terms[-1].age, level)], family)
            terms[-1] = Term(_age_factor(b0x, by_age, True), replace(terms[-1].time, constraints=powers))
    parameters = sum(factor.freedom for term in terms for factor in term)
    if parameters > family.used.sum():
        raise _too_small(name)
    terms, converged = maximise(terms, family)
    if not converged and model.cohort and model.cohort.orthogonal_to == 0:
        mirrored = _across_the_ridge(terms, history.mid_ages, history.years, estimated * step, family)
        other, converged = maximise(mirrored, family, most_steps=200)
        terms = other if converged else terms
    terms = list(map(_normalised, terms))

    period = terms[int(model.static) :][: len(model.period)]
    cohort = None
    if model.cohort:
        cohort = CohortEffect(terms[-1].age.values, estimated, terms[-1].time.values, step, model.cohort.order)
    return replace(
        fit,
        ax=terms[0].age.values if model.static else None,
        bx=np.column_stack([term.age.values for term in period]),
        kt=np.array([term.time.values for term in period]),
        cohort=cohort,
        freedom=parameters,
        converged=converged,
    )


def _age_factor(values: Floats, by_age: Integers, free: bool) -> Factor:
    return Factor(values, by_age, free, scaled=True)


def _normalised(term: Term) -> Term:
    """The same product with the age factor summing to 1, if both factors are free."""
    age, time = term
    total = age.values.sum() if age.free and time.free else 1.0
    return Term(replace(age, values=age.values / total), replace(time, values=time.values * total))


def _across_the_ridge(terms: list[Term], ages: Floats, years: Integers, born: Integers, family: Family) -> list[Term]:
    """Renshaw-Haberman's parameters with the trends in kt and gc reversed, and nearly the same rates.

    If bx = b0x·e^(λx), then e^(−λt) in kt is a cohort effect too, so opposite trends in kt and gc can grow without
    limit. A search that runs off that way is heading for a maximum beyond infinity, among trends of the other sign.
    """
    static, (bx, kt), (b0x, gc) = terms
    ratio = np.log(np.abs(bx.values) + 1e-300) - np.log(np.abs(b0x.values) + 1e-300)
    tilt = np.clip(np.median(np.diff(ratio) / np.diff(ages)), -0.2, 0.2) or 1e-9
    shape = b0x.values * np.exp(tilt * (ages - ages.mean()))
    size = bx.values @ shape / (shape @ shape)
    in_years, in_cohorts = (np.expm1(-tilt * (time - years.mean())) for time in (years, born + ages.mean()))
    in_years, in_cohorts = in_years - in_years.mean(), in_cohorts - in_cohorts.mean()
    trend = kt.values @ in_years / (in_years @ in_years)
    # Far along the ridge the way back is slow, so the new trends move log rates by about 5 at most.
    shrink = min(1, 5 / (abs(size * trend) * np.abs(shape).max() * np.ptp(in_years) + 1e-300))
    change = (1 + shrink) * trend
    mirrored = [
        static,
        Term(
            replace(bx, values=size * shape - (bx.values - size * shape) / shrink),
            replace(kt, values=kt.values - change * in_years),
        ),
        Term(b0x, replace(gc, values=gc.values + size * change * in_cohorts)),
    ]
    gap = ((predictor_of(terms) - predictor_of(mirrored)) * family.used).sum(axis=1) / family.used.sum(axis=1)
    return [Term(replace(static.age, values=static.age.values + gap), static.time), *mirrored[1:]]


def _cohort_step(history: History) -> int:
    """Cohorts can be told apart no more finely than the usual age group, or the years' common spacing."""
    closed = history.ages.width[np.isfinite(history.ages.width)]
    width = int(np.sort(closed)[len(closed) // 2]) if len(closed) else 1
    return max(width, int(np.gcd.reduce(np.diff(history.years))))


def _used_cells(model: Model, history: History, numbers: Integers, clip: int) -> tuple[Flags, list[Text]]:
    used = history.known & (numbers >= numbers.min() + clip) & (numbers <= numbers.max() - clip)
    if not model.cohort:
        return used, []
    # A cohort in which nobody died would have gc = −∞.
    deathless = used & ~np.isin(numbers, numbers[used & history.positive])
    if not deathless.any():
        return used, []
    count = len(np.unique(numbers[deathless]))
    return used & ~deathless, [wording("forecast.empty_cohorts", count=count)]


def _least_squares_notes(model: Model, history: History) -> list[Text]:
    notes = []
    if not model.least_squares:
        notes.append(wording("forecast.least_squares"))
    if zeros := int((history.mx == 0).sum()):
        notes.append(wording("forecast.zero_rates", zeros=zeros))
    return notes


def _check_size(name: str, model: Model, family: Family) -> None:
    in_each_year, at_each_age = family.used.sum(axis=0).min(), family.used.sum(axis=1).min()
    if in_each_year < len(model.period) + bool(model.cohort) or (model.static and at_each_age < 2):
        raise _too_small(name)


def _too_small(name: str) -> InputError:
    return refusal("forecast.too_few_cells", name=name)


def _start(model: Model, family: Family, centred: Floats) -> tuple[Floats | None, Floats, Floats, bool]:
    """ax, bx and kt within the constraints, and whether they already maximise the model without its cohort term."""
    mean = family.response.sum(axis=1) / np.maximum(family.size.sum(axis=1), 1e-300)
    if family.name != "least_squares":
        mean = to_predictor(np.maximum(mean, 1e-10), family.link)
    if model.period == LC.period:
        return _sweep_lee_carter(family, mean, np.ones(len(mean)), np.zeros(family.size.shape[1]))
    bx = np.column_stack([shape(centred) for shape in model.period if shape is not None])
    kt = np.zeros((len(model.period), family.size.shape[1]))
    if model.static:
        return mean, bx, kt, False
    seen = family.response.any(axis=1)
    return None, bx, kt + np.linalg.lstsq(bx[seen], mean[seen], rcond=None)[0][:, None], False


def _sweep_lee_carter(family: Family, ax: Floats, bx: Floats, kt: Floats) -> tuple[Floats | None, Floats, Floats, bool]:
    """Newton steps in turn for each year's kt and each age's (ax, bx), after Goodman (1979). No system is solved.

    The second step takes the first one's effect from the same quadratic, so the rates are worked out once a sweep.
    """
    by_age, by_year = np.column_stack([ax, bx]), np.array([np.ones(len(kt)), kt])
    (ax, bx), kt = by_age.T, by_year[1]
    converged = False
    for _ in range(MOST_SWEEPS):
        slope, weight = family.score(by_age @ by_year)
        move = (bx @ slope / (bx**2 @ weight + 1e-300)).clip(-1, 1)
        kt += move
        total, first, second, moved, moved_kt = np.array([by_year[0], kt, kt**2, move, move * kt]) @ weight.T
        gap, gap_kt = by_year @ slope.T - (bx * moved, bx * moved_kt)
        centre = first / total
        turn = (gap_kt - centre * gap) / (np.maximum(second - first * centre, 0) + 1e-12 * total)
        shift = gap / total - centre * turn
        size = np.abs(shift) + np.abs(turn) * np.abs(kt).max()
        by_age += (np.array([shift, turn]) / np.maximum(size, 1)).T
        if converged := bool(max(size.max(), np.abs(move).max()) < 1e-7):
            break
    scale = bx.sum()
    return ax + bx * kt.mean(), (bx / scale)[:, None], ((kt - kt.mean()) * scale)[None, :], converged
