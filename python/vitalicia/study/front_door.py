"""The steps of a study as plain functions, for `import vitalicia as vt`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from vitalicia.data.catalogue import Catalogue
from vitalicia.data.counts import Counts
from vitalicia.forecast.result import Forecast
from vitalicia.forecast.us_rates import us_rates
from vitalicia.messages import Text, refusal
from vitalicia.results import Context
from vitalicia.study.basis import build_basis, sex_of
from vitalicia.study.choices import Study
from vitalicia.study.outlook import build_outlook
from vitalicia.study.typed import choose
from vitalicia.tables.any_table import as_table
from vitalicia.tables.period import LifeTable

Span = int | str | Iterable[int] | None


def life_table(
    counts: Counts, year: Span = None, sex: str | None = None, region: str | None = None, **choices: Any
) -> LifeTable:
    """The life table of what `read` gave, graduated to single ages. Its `notes` hold every repair and doubt.

    `year` may pool several, as `"2018-2020"`. The other choices: `crude`, `graduation`, `order`, `smoothing`, `method`,
    `radix`, `mid_year`, `interpolation`, `closure`, `close_from`, `close_to`, `fit_from` and `reference`.

    >>> print(vt.life_table(vt.example_counts(), sex="female", close_from=90).context.method)
    ('graduation auto', 'closure kannisto')
    """
    reference = choices.pop("reference", None)
    study = _chosen(counts, ("forecast",), year=year, sex=sex, region=region, **choices)
    table = None if reference is None else as_table(reference, "reference")
    return build_basis(Catalogue(counts).region(region), study, reference=table).table


def mortality_forecast(
    counts: Counts, horizon: int | None = None, sex: str | None = None, region: str | None = None, **choices: Any
) -> Forecast:
    """The forecast of several years of what `read` gave. Recent shocks are left out, unless `exclude` says otherwise.

    The other choices: `model`, `years`, `ages`, `exclude`, `jump_off`, `clip`, `series` and `interpolation`.

    >>> vt.mortality_forecast(vt.example_rates(), 30, "male", model="lc", ages="50-100").years[-1].item()
    2037
    """
    choices.setdefault("years", choices.pop("year", None))
    study = _chosen(counts, ("graduation", "life_table", "closure"), horizon=horizon, sex=sex, region=region, **choices)
    found = Catalogue(counts).region(region)
    return build_outlook(found, study, sex_of(found, study)).forecast


def _chosen(counts: Counts, other_steps: Iterable[str], **choices: Any) -> Study:
    if not isinstance(counts, Counts):
        raise refusal("study.not_counts")
    study = choose(**choices)
    if idle := [name for name in other_steps if getattr(study, name) != getattr(Study(), name)]:
        raise TypeError(f"the choices of the {idle[0]} do not apply here")
    return study


def example_rates() -> Counts:
    """The United States' central rates from 1950 to 2007 (SSA), as `read` would give them.

    >>> sorted(set(vt.example_rates().frame.sex))
    ['female', 'male']
    """
    region = str(Text("Estados Unidos (SSA)", "United States (SSA)"))
    rows: list[list[Any]] = []
    for sex in ("male", "female"):
        rates = us_rates(sex)
        for age, by_year in enumerate(rates.values.tolist()):
            rows += ([region, year, sex, age, 1, "mx", mx] for year, mx in zip(rates.years, by_year, strict=True))
    return replace(Counts.from_rows(rows), context=Context(("SSA",)))
