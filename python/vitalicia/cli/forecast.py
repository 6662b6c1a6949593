"""`vitalicia forecast`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from vitalicia.actions.forecast import COMPARED, forecast_sheets
from vitalicia.actions.table_files import is_csv
from vitalicia.cli.app import command, progress_bar
from vitalicia.cli.flags import COUNTS, FORECASTING, OUT, WORKERS, Given
from vitalicia.cli.inputs import outlook_of, output, region_of, workers_of, write
from vitalicia.data.catalogue import Catalogue
from vitalicia.forecast.comparison import usual_models
from vitalicia.forecast.resampling import bootstrap_parameters
from vitalicia.messages import InputError, announce, refusal
from vitalicia.study.choices import Study
from vitalicia.study.front_door import example_rates
from vitalicia.study.outlook import Outlook
from vitalicia.study.typed import fill
from vitalicia.workbooks.sheet import Sheet

_DATA = COUNTS.replace("year:--years", "years:--year")


@command(
    "deaths population", f"{OUT} example region horizon level {FORECASTING} compare bootstrap seed {_DATA} {WORKERS}"
)
def forecast(given: Given) -> None:
    output(given)
    if bool(given["example"]) == ("deaths" in given):
        raise InputError("Indique un archivo o --example, solo uno.", "Give either a file or --example.")
    if "bootstrap" in given and (given["compare"] or not is_csv(given["out"])):
        raise refusal("cli.bootstrap_needs_csv")
    if "deaths" in given:
        outlook = outlook_of(given, lambda: region_of(given), "horizon level")
    else:
        outlook = outlook_of(given, lambda: Catalogue(example_rates()).region(None), "horizon level", sex="female")
    made = outlook.forecast
    announce(made.notes)
    ex, name = made.ex.values[0], f"e{made.ages.start[0]}"
    given.report(made.context, year=made.years, **{name: ex}, excluded=outlook.excluded)
    ends = ", ".join(f"{ex[at]:.2f} ({made.years[at]})" for at in sorted({0, len(ex) - 1}))
    print(outlook.data.caption + f", {made.model}" + (f": {name} = {ends}" if made.has_expectancy else ""))
    write(given, lambda: _sheets(given, outlook), lambda: _columns(given, outlook))


def _sheets(given: Given, outlook: Outlook) -> list[Sheet]:
    with progress_bar() as progress:
        compared = usual_models(outlook.data.exposure is not None) if given["compare"] else COMPARED
        return forecast_sheets(outlook, compared, progress)


def _columns(given: Given, outlook: Outlook) -> Mapping[str, Any]:
    data, chosen = outlook.data, outlook.chosen
    if given["compare"] or "bootstrap" in given:
        given.leave("jump_off series")
    if "bootstrap" not in given:
        return outlook.compare().columns() if given["compare"] else outlook.forecast.columns(chosen.level)
    outlook.forecast.history.counts("bootstrap")
    assert data.exposure is not None
    with progress_bar() as progress:
        return bootstrap_parameters(
            data.deaths,
            data.exposure,
            chosen.model,
            given["bootstrap"],
            fill(Study, seed=given["seed"]).seed,
            clip=chosen.clip,
            exclude=outlook.excluded,
            workers=workers_of(given),
            progress=lambda done: progress(done, "Bootstrap"),
        ).columns(chosen.level)
