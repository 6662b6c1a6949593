"""The corrections of Vitalicia that can move a figure of a stored report, so that `verify` can name them.

Add one with the change that makes it, at the end of `CORRECTIONS`. Reports store the ids: never change or drop one.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from vitalicia.data.regions import STATES
from vitalicia.messages import Text, wording
from vitalicia.study.choices import Study
from vitalicia.study.results import Results
from vitalicia.tables.ending import WHOLE_END, most_years

# The names of a step's values and tables in the audit record, with all that is computed from them.
RISK = ("risk",)
PRICES = ("product*", "plan*", "improvement", "annuities_*", "commutation_*", "comparison_*", *RISK)
FORECAST = ("forecast_*", "backtest_*", "product*", "plan*", "improvement", *RISK)
TABLE = ("e[0-9]*", "q[0-9]*", "life_table_*", "closure_*", *PRICES)
GRADUATION = ("graduation_*", "parameters_*", "tests_*", *TABLE)
EVERYTHING = ("*",)


@dataclass(frozen=True)
class Correction:
    """`what` is one sentence. It `moves` figures of the studies that it `applies` to, and may now refuse some.

    Where the choices alone do not tell, it is a cause only if it `shows` in what the study computes.
    """

    id: str
    what: Text
    moves: tuple[str, ...]
    applies: Callable[[Study], object] = lambda study: True
    refuses: bool = False
    shows: Callable[[Results], object] = lambda results: True

    def can_move(self, figure: str) -> bool:
        return any(fnmatchcase(figure, pattern) for pattern in self.moves)


def _has_two_rates(results: Results) -> bool:
    read = (*results.sources.inputs, *results.sources.tables)
    return any(len({"qx", "mx", "ex"} & set(counts.frame["quantity"])) > 1 for counts in read)


def _has_two_populations(results: Results) -> bool:
    held = [set(counts.frame["quantity"]) for counts in results.sources.inputs]
    peopled = [one for one in held if one & {"population", "exposure"}]
    return len(peopled) > 1 and any("deaths" in one for one in peopled)


def _ends_early(results: Results) -> bool:
    """Whether a file or a forecast stops before age 99 in a closed row, or in an impossible open group."""
    ends = [
        (counts.frame["age"] + counts.frame["width"].fillna(WHOLE_END)).max()
        for counts in (*results.sources.inputs, *results.sources.tables)
    ]
    ends += [one.forecast.ages.start[-1] + one.forecast.ages.width[-1] for one in results.outlooks.values()]
    for basis in results.bases.values():
        if (
            basis.counts
            and basis.counts.deaths[-1] * most_years(int(basis.counts.ages.start[-1])) < basis.counts.population[-1]
        ):
            return True
    return any(end < WHOLE_END for end in ends)


def _has_zero_rates(results: Results) -> bool:
    return any((outlook.data.deaths.values[:100] == 0).any() for outlook in results.outlooks.values())


def _uses(*models: str) -> Callable[[Study], object]:
    return lambda study: study.forecast and {study.forecast.model, *study.forecast.compare_with} & set(models)


def _has_totals_to_tell(results: Results) -> bool:
    """Files with categories, unread columns, places other than Mexico's states, or ages found by difference."""
    return any(
        counts.assumed & {"category", "map"}
        or len(set(counts.frame["region"].unique()) - set(STATES)) > 1
        or counts.context.source[0] + ": " + wording("reading.total_exceeds_ages") in counts.notes
        for counts in (*results.sources.inputs, *results.sources.tables)
    )


CORRECTIONS: list[Correction] = [
    Correction(
        "one-shock-rule",
        wording("corrections.shocks"),
        FORECAST,
        lambda study: (
            study.forecast
            and study.forecast.exclude is None
            and study.data.sexes
            and set(study.data.sexes) != {"male", "female"}
        ),
    ),
    Correction(
        "qx-before-mx",
        wording("corrections.qx_first"),
        TABLE,
        lambda study: study.graduation.method == "none" or study.tables,
        shows=_has_two_rates,
    ),
    Correction(
        "overlapping-files",
        wording("corrections.overlap"),
        EVERYTHING,
        lambda study: len(study.inputs) > 1,
        refuses=True,
        shows=_has_two_populations,
    ),
    Correction(
        "forecast-far-enough",
        wording("corrections.far_enough"),
        ("forecast_qx*", "product*", "improvement", *RISK),
        lambda study: study.forecast,
    ),
    Correction(
        "short-tables", wording("corrections.short_tables"), (*GRADUATION, *FORECAST), refuses=True, shows=_ends_early
    ),
    Correction("human-mortality", wording("corrections.human"), (), refuses=True, shows=lambda results: False),
    Correction(
        "lambda-search",
        wording("corrections.lambda_search"),
        GRADUATION,
        lambda study: study.graduation.method in ("auto", "spline", "poisson", "gaussian"),
    ),
    Correction(
        "zero-rates", wording("corrections.zero_rates"), FORECAST, lambda study: study.forecast, shows=_has_zero_rates
    ),
    Correction("nearest-kt", wording("corrections.nearest_kt"), ("backtest_*",), _uses("deaths", "lee_miller")),
    Correction("robust-latest-years", wording("corrections.robust_latest"), FORECAST, _uses("hu_robust")),
    Correction(
        "totals-by-arithmetic",
        wording("corrections.reading"),
        EVERYTHING,
        refuses=True,
        shows=_has_totals_to_tell,
    ),
    Correction(
        "open-group-held",
        wording("corrections.open_group_held"),
        ("forecast_qx*", "product*", "plan*", "improvement", *RISK),
        lambda study: study.forecast,
        shows=lambda results: any(one.forecast.doubts() for one in results.outlooks.values()),
    ),
    Correction(
        "bare-last-age",
        wording("corrections.bare_last_age"),
        (*GRADUATION, *FORECAST),
        refuses=True,
        shows=_ends_early,
    ),
    Correction(
        "factors-read",
        wording("corrections.factors_read"),
        TABLE,
        lambda study: any(table.base_year and table.convention for table in study.tables),
    ),
]


def since(record: Mapping[str, Any], study: Study) -> list[Correction]:
    """Those that apply to a report's study and came after it. The first release recorded none."""
    return [one for one in CORRECTIONS if one.id not in record.get("corrections", ()) and one.applies(study)]
