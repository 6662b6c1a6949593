"""How many bootstrap replicates a cell may ask for, since a spreadsheet cannot be used, or stopped, while it waits.

The time is estimated from the size of the job, never clocked, so that a formula gives one answer on every machine.
"""

from __future__ import annotations

from vitalicia.data.surface import Surface
from vitalicia.forecast.auto import YEARS_USED
from vitalicia.forecast.functional import COMPONENTS, FUNCTIONAL
from vitalicia.messages import refusal

MOST_SECONDS = 120
# Microseconds that a refit takes for each cell of the block, on the benchmarks' machine.
_USUAL_COST = 15
_COSTS = {
    **dict.fromkeys(("lc", "lc_logit", "svd", "deaths", "bms_full", "cbd", "cbd_ls"), 1),
    **dict.fromkeys(("auto", "rh", "rh_full"), 60),
}
_ARIMA_SECONDS = 0.3


def check_replicates(replicates: int, deaths: Surface, model: str, series: object = None, ahead: bool = True) -> None:
    """Refuse too long a bootstrap. `ahead` says that each replicate is projected too, by `series`."""
    years = min(len(deaths.years), YEARS_USED) if model == "auto" else len(deaths.years)
    # Small blocks cost no less than about a thousand cells do.
    seconds = 1e-6 * _COSTS.get(model, _USUAL_COST) * (len(deaths.ages) * years + 1000)
    if ahead and (series or ("arima" if model in FUNCTIONAL else "random_walk")) != "random_walk":
        seconds += _ARIMA_SECONDS * (COMPONENTS if model in FUNCTIONAL else 1)
    most = int(MOST_SECONDS / seconds)
    if replicates > most:
        raise refusal("forecast.replicates_too_slow", model=model, most=most)
