"""The simulated distribution of a portfolio's value, its sources of risk, and what a hedge does to it."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vitalicia.forecast import Forecast
from vitalicia.forecast.result import LONGEST_HORIZON
from vitalicia.messages import Text, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.parallel import HERE, Workers
from vitalicia.results import Framed
from vitalicia.results.arrays import Floats, Integers
from vitalicia.valuation import inputs
from vitalicia.valuation.basis import batches
from vitalicia.valuation.policies import Policies
from vitalicia.valuation.portfolio import PortfolioValue
from vitalicia.valuation.scenarios import CHUNK, Cohorts, Exposure, Response, force_factors, lifetimes
from vitalicia.valuation.schedules import Payout, Schedule

HEDGES = Options(
    {
        "none": ["ninguna"],
        "quota_share": ["cuota_parte"],
        "swap": ["swap", "indemnity_swap"],
        "index_swap": ["swap_índice"],
    }
)
LEVEL, SCENARIOS = 0.995, 10_000
FEWEST_SCENARIOS, MOST_SCENARIOS = 100, 200_000
# The lives with the largest reserves die one by one; the sum of the others' luck is drawn from its exact moments.
SIMULATED_LIVES = 1000
_BATCH, _STEP = 1000, 10 * CHUNK
_LEVEL = Text("Use una probabilidad como 99.5 % o 0.995.", "Use a probability such as 99.5 % or 0.995.")


@dataclass(frozen=True, eq=False)
class PortfolioRisk(Framed):
    """Each array holds, by scenario, a present value less the reserve: a loss when it is positive.

    The run-off loss is `trend + parameter + process`. The one-year loss is the first year's payments plus the
    reserve after it, on revised rates, discounted to today: `one_year_systematic + one_year_process`.
    """

    value: PortfolioValue
    trend: Floats
    parameter: Floats
    process: Floats
    one_year_systematic: Floats
    one_year_process: Floats
    has_forecast: bool
    notes: tuple[Text, ...]

    def losses(self, hedge: str = "none", share: float = 0.0) -> tuple[Floats, Floats]:
        """Run-off and one-year losses, net of a hedge of that `share` of the portfolio, before its cost.

        A quota share and a swap on the portfolio's own payments pass on that share of every risk. An index swap
        follows the population's rates, so it leaves all the process risk.
        """
        hedge = HEDGES(hedge)
        systematic = 1 if hedge == "none" else 1 - inputs.share(share, "share")
        own = 1 if hedge == "index_swap" else systematic
        return (
            systematic * (self.trend + self.parameter) + own * self.process,
            systematic * self.one_year_systematic + own * self.one_year_process,
        )

    def summary(
        self, level: float = LEVEL, hedge: str = "none", share: float = 0.0, loading: float = 0.0
    ) -> dict[str, Any]:
        """VaR and TVaR are amounts above the reserve. A hedge costs `loading` times the reserve that it covers."""
        level, hedge, reserve = checked_level(level, len(self.trend)), HEDGES(hedge), self.value.reserve
        runoff, one_year = self.losses()
        parts = {"process": self.process, "trend": self.trend, "parameter": self.parameter}
        measured = {name: self.has_forecast or name == "process" for name in parts}
        items = {
            "reserve": reserve,
            "rejected": len(self.value.rejected),
            "scenarios": len(runoff),
            "level": level,
            "mean": reserve + runoff.mean(),
            **{f"sd_{name}": part.std(ddof=1) if measured[name] else None for name, part in parts.items()},
            **_measures(runoff, one_year, level),
            "shock": self.value.shock,
        }
        ceded = 0 if hedge == "none" else inputs.share(share, "share")
        net = {
            "reserve": reserve * (1 - ceded if hedge == "quota_share" else 1),
            **_measures(*self.losses(hedge, share), level),
            "shock": (1 - ceded) * self.value.shock,
        }
        cost = ceded * reserve * inputs.share(loading, "loading")
        return items | {"hedge_cost": cost} | {f"net_{name}": figure for name, figure in net.items()}

    def distribution(self, hedge: str = "none", share: float = 0.0, classes: int = 40) -> dict[str, Any]:
        """The share of the scenarios whose loss is nearest to each of some evenly spaced amounts."""
        losses = dict(
            zip(("runoff", "one_year", "net_runoff"), (*self.losses(), self.losses(hedge, share)[0]), strict=True)
        )
        edges = np.histogram_bin_edges(np.concatenate(list(losses.values())), classes)
        shares = {name: np.histogram(loss, edges)[0] / len(loss) for name, loss in losses.items()}
        return {"loss": (edges[1:] + edges[:-1]) / 2, **shares}

    def columns(self) -> dict[str, Any]:
        runoff, one_year = self.losses()
        parts = {"process": self.process, "trend": self.trend, "parameter": self.parameter}
        return {"scenario": np.arange(1, len(runoff) + 1), "runoff": runoff, **parts, "one_year": one_year}


def checked_level(level: float, scenarios: int) -> float:
    level = float(inputs.bounded(level or LEVEL, "level", 0.5, 0.9999, _LEVEL))
    needed = math.ceil(round(5 / (1 - level), 6))
    if scenarios < needed:
        raise refusal("valuation.too_few_scenarios", scenarios=scenarios, level=100 * level, needed=needed)
    return level


def _measures(runoff: Floats, one_year: Floats, level: float) -> dict[str, float]:
    found = {"sd": float(runoff.std(ddof=1))}
    for name, losses in (("runoff", runoff), ("one_year", one_year)):
        quantile = float(np.quantile(losses, level))
        found[f"{name}_var"] = quantile
        found[f"{name}_tvar"] = quantile + float(np.maximum(losses - quantile, 0).mean()) / (1 - level)
    return found


def horizon_of(value: PortfolioValue) -> int:
    """How many years a forecast needs in order to cover the portfolio."""
    return min(value.basis.years(value.policies) + 1, LONGEST_HORIZON)


def _largest(value: PortfolioValue) -> tuple[Policies, Policies, float]:
    """The lives to simulate one by one, the others, and the reserve of the first."""
    policies, each = value.policies, value.reserves / value.policies.count
    top = np.argsort(-each, kind="stable")[:SIMULATED_LIVES]
    taken = np.diff(np.minimum(np.cumsum(policies.count[top]), SIMULATED_LIVES), prepend=0)
    lives, left = np.repeat(top, taken.astype(np.int64)), policies.count.copy()
    left[top] -= taken
    return (
        replace(policies[lives], count=np.ones(len(lives))),
        replace(policies, count=left)[left > 0],
        each[lives].sum(),
    )


def _skewed(random: np.random.Generator, variance: float, third: float, count: int) -> Floats:
    """Draws with mean zero and those moments, from a shifted gamma distribution."""
    skewness = third / variance**1.5 if variance > 1e-100 else 0.0
    if abs(skewness) < 1e-4:
        return math.sqrt(variance) * random.standard_normal(count)
    shape = 4 / skewness**2
    return math.sqrt(variance) * skewness / 2 * (random.gamma(shape, size=count) - shape)


def simulate_portfolio(
    value: PortfolioValue,
    forecast: Forecast | None = None,
    scenarios: int = SCENARIOS,
    seed: int = 0,
    replicates: Sequence[Forecast] = (),
    progress: Callable[[float], None] | None = None,
    workers: Workers = HERE,
) -> PortfolioRisk:
    """Simulate who dies and when, under rates that depart from the valuation tables as the `forecast`'s paths depart
    from its centre, both sexes alike, starting at the valuation date. `replicates` come from `forecast.bootstrap`.

    >>> value = value_portfolio(read_portfolio({"age": [65], "amount": [100]}), "EMSSAH-97", 0.035)
    >>> simulate_portfolio(value, scenarios=1000).summary()["scenarios"]
    1000
    """
    cure = Text(f"Use de {FEWEST_SCENARIOS} a {MOST_SCENARIOS}.", f"Use from {FEWEST_SCENARIOS} to {MOST_SCENARIOS}.")
    scenarios = int(inputs.bounded(scenarios, "scenarios", FEWEST_SCENARIOS, MOST_SCENARIOS, cure, whole=True))
    basis, random = value.basis, np.random.default_rng([seed, 2**31])
    if forecast is not None:
        last_year = forecast.history.last_year + horizon_of(value)
        forecast, replicates = forecast.extended(last_year), [one.extended(last_year) for one in replicates]
    cohorts = Cohorts.of(value.policies, basis, basis.years(value.policies) + 1)
    largest, others, largest_reserve = _largest(value)
    everybody, few, moments = Exposure(cohorts), Exposure(cohorts), np.zeros(3)
    for _, batch in batches(others, _BATCH, by_payment=True):
        schedule = Schedule.of(batch, basis)
        everybody.add(schedule)
        chance, change = schedule.after_a_year()
        each = [schedule.variance(), (chance * change**2).sum(axis=1), (chance * change**3).sum(axis=1)]
        moments += np.array(each) @ batch.count
    schedules = [(at, Schedule.of(batch, basis)) for at, batch in batches(largest, 12 * _BATCH, by_payment=True)]
    one_year_process = _skewed(random, moments[1], moments[2], scenarios)
    for _, schedule in schedules:
        everybody.add(schedule)
        few.add(schedule)
        for chance, change in zip(*schedule.after_a_year(), strict=True):
            one_year_process += change[np.searchsorted(np.cumsum(chance[:3]), random.random(scenarios))]

    process = _skewed(random, moments[0], 0, scenarios) - largest_reserve
    payouts = [(at, schedule.payout()) for at, schedule in schedules]
    # Paths need only a replicate's centre and errors; its data and fit would make up most of what a worker is sent.
    replicates = [replace(one, history=replicates[0].history, fit=replicates[0].fit, repeat=None) for one in replicates]
    world = _World(cohorts, forecast, replicates, seed, random, everybody.response(), few.response(), largest, payouts)
    steps = [range(first, min(first + _STEP, scenarios)) for first in range(0, scenarios, _STEP)]
    trend, whole, revised, expected, realised = np.hstack(list(workers.map(world.simulate, steps, progress)))
    process = process - expected + realised
    notes = tuple(dict.fromkeys((*value.notes, *(forecast.notes if forecast else [wording("valuation.no_forecast")]))))
    losses = trend, whole - trend, process, revised, one_year_process
    return PortfolioRisk(value, *losses, forecast is not None, notes, context=value.context.then("simulation"))


@dataclass(frozen=True, eq=False)
class _World:
    """What all the scenarios share. `random` stands where the first scenario's deaths are drawn."""

    cohorts: Cohorts
    forecast: Forecast | None
    replicates: Sequence[Forecast]
    seed: int
    random: np.random.Generator
    everybody: Response
    few: Response
    lives: Policies
    payouts: list[tuple[Integers, Payout]]

    def simulate(self, step: range) -> Floats:
        """By scenario: the three systematic changes in value; then, for the few, that change and what is paid."""
        cohorts, random = self.cohorts, copy.deepcopy(self.random)
        # Each life takes one number a scenario, so any step can start where the one before it would have stopped.
        draws = len(self.lives) + int((self.lives.spouse_share > 0).sum())
        random.bit_generator.advance(step.start * draws)  # type: ignore[attr-defined]
        found, done, deaths = np.zeros((5, len(step))), 0, []
        for count, factors in force_factors(cohorts, self.forecast, len(step), self.seed, self.replicates, step.start):
            lx = cohorts.central
            if factors:
                survivors = [cohorts.survivors(factor) for factor in factors]
                alive, lx = [cohorts.at_anniversaries(one) for one in survivors], survivors[1]
                found[:4, done : done + count] = [*map(self.everybody.change, alive), self.few.change(alive[1])]
            deaths.append(_deaths(self.lives, cohorts, lx, count, random))
            done += count
        # Payouts may be many and small, so each is asked about the whole step at once.
        own, spouse = np.concatenate(deaths, axis=1)
        found[4] = sum(payout.realised(own[:, at], spouse[:, at]).sum(axis=1) for at, payout in self.payouts)
        return found


def _deaths(lives: Policies, cohorts: Cohorts, lx: Floats, count: int, random: np.random.Generator) -> Floats:
    """When the pensioners and their spouses die: [2, scenario, policy]."""
    times, married = np.zeros((2, count, len(lives))), lives.spouse_share > 0
    everyone: Any = slice(None)
    for row, (these, sex, age) in enumerate(
        ((everyone, lives.sex, lives.age), (married, lives.spouse_sex, lives.spouse_age))
    ):
        uniform = random.random((count, len(age[these])))
        times[row][:, these] = lifetimes(lx, cohorts.find(sex[these], age[these]), age[these], uniform)
    return times
