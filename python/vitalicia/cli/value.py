"""`vitalicia value`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import Any

from vitalicia.actions.pension_rules import OWN_TABLES
from vitalicia.actions.portfolio import check_sheet_size, policies_sheet, portfolio_sheets
from vitalicia.actions.portfolio_risk import HEDGE_COST, RISK_LABELS, VALUE_LABELS, PortfolioChoices
from vitalicia.actions.table_files import is_csv
from vitalicia.cli.app import command, progress_bar
from vitalicia.cli.family import families_of
from vitalicia.cli.flags import HISTORY, LIST, RULES, TABLE_FILE, WORKERS, Given
from vitalicia.cli.inputs import (
    BESIDE_A_LIST,
    NamedTable,
    list_of,
    on_sheets,
    outlook_of,
    output,
    region_of,
    show,
    tables_named,
    workers_of,
    write,
)
from vitalicia.data.records.dates import day_number
from vitalicia.forecast import bootstrap
from vitalicia.messages import Text, announce, collect_notes, refusal, wording
from vitalicia.messages.words import Options
from vitalicia.study.choices import Study
from vitalicia.study.file_tables import of_sex
from vitalicia.study.outlook import Outlook
from vitalicia.study.typed import fill
from vitalicia.tables.generational import CohortTable, GenerationalTable
from vitalicia.valuation import FamiliesValue
from vitalicia.valuation.policies import FORM, check_valued
from vitalicia.valuation.portfolio import PortfolioValue, value_portfolio
from vitalicia.valuation.risk import HEDGES, LEVEL, SCENARIOS, checked_level, horizon_of, simulate_portfolio
from vitalicia.workbooks.sheet import Sheet

Valued = PortfolioValue | FamiliesValue
MOST_PRINTED_ROWS = 50
CSV_OUTPUTS = Options(
    {"policies": ["pólizas"], "cash_flows": ["flujos"], "rejected": ["rechazadas"], "summary": ["resumen"]}
)
_RISK = f"scenarios seed level hedge share loading replicates {HISTORY} {WORKERS}"


@command(
    "policies!",
    f"table! rate! female_table date calendar_year out output overwrite period {LIST} {_RISK} {TABLE_FILE} "
    f"{RULES} {' '.join(OWN_TABLES)}",
)
def value(given: Given) -> None:
    out = output(given)
    as_workbook = out is not None and not is_csv(out)
    wanted = CSV_OUTPUTS(given["output"] or "policies") if out and not as_workbook else "policies"
    if "rules" in given:
        families, their_sheets = families_of(given, given["insist"] or wanted == "rejected")
        _finish(given, families, {}, False, their_sheets, wanted)
        return
    if given["replicates"] and (as_workbook or "deaths" not in given):
        raise refusal("cli.replicates_need_deaths")
    men, women = _tables(given)
    found = list_of(given, "policies", FORM, men is not women)
    if as_workbook:
        check_sheet_size(len(found.columns[0][1]))
    portfolio = found.portfolio(given["date"], insist=True)
    history = outlook_of(given, lambda: region_of(given, BESIDE_A_LIST)) if "deaths" in given else None
    is_dated = any(isinstance(one.table, CohortTable | GenerationalTable) for one in (men, women))
    year = given["calendar_year"] if is_dated else None
    chosen = _choices(given, history, year or portfolio.valuation_year)
    valued = value_portfolio(portfolio, men.table, chosen.rate, None if men is women else women.table, year)
    if not given["insist"] and wanted != "rejected":
        check_valued(portfolio, valued.rejected)
    announce(valued.notes)
    risk = _risk(given, valued, history, chosen) if chosen.scenarios else {}

    def sheets() -> list[Sheet]:
        with collect_notes():
            listed, (tables, held) = policies_sheet(found.rows(), given["policies"].name), on_sheets([men, women])
            return [*portfolio_sheets(listed, tables[0], tables[1], chosen, history), listed.sheet, *held]

    _finish(given, valued, risk, chosen.hedge != "none", sheets, wanted)


def _finish(
    given: Given, valued: Valued, risk: dict[str, Any], hedged: bool, sheets: Callable[[], list[Sheet]], wanted: str
) -> None:
    summary = valued.summary() | risk
    given.report(valued.context, **summary)
    _print(valued, risk, hedged)
    columns = {"policies": valued.by_policy, "cash_flows": valued.cash_flows, "rejected": valued.rejections}
    write(given, sheets, columns.get(wanted, lambda: {"key": list(summary), "value": list(summary.values())}))


def _tables(given: Given) -> tuple[NamedTable, NamedTable]:
    reading = "" if "deaths" in given else BESIDE_A_LIST
    tables = tables_named(given, "table", reading)
    if "female_table" not in given and len(tables) == 1:
        return of_sex(tables, None), of_sex(tables, None)
    hers = tables_named(given, "female_table", reading) if "female_table" in given else tables
    return of_sex(tables, "male", "--table"), of_sex(hers, "female", "--female-table")


def _choices(given: Given, history: Outlook | None, year: int | None) -> PortfolioChoices:
    hedge, date = HEDGES(given["hedge"] or "none"), given["date"]
    scenarios = given["scenarios"] or (SCENARIOS if history or hedge != "none" else 0)
    chosen = PortfolioChoices(given["rate"], year, day_number(date) if date else None, scenarios, hedge=hedge, share=1)
    if scenarios:
        seed, level = fill(Study, seed=given["seed"]).seed, checked_level(given.get("level", LEVEL), scenarios)
        chosen = replace(chosen, seed=seed, level=level, model=history.chosen.model if history else chosen.model)
    return replace(chosen, **given.take("share loading")) if hedge != "none" else chosen


def _risk(given: Given, valued: PortfolioValue, history: Outlook | None, chosen: PortfolioChoices) -> dict[str, Any]:
    forecast = (
        replace(history, chosen=replace(history.chosen, horizon=horizon_of(valued))).forecast if history else None
    )
    workers, replicates, doing = workers_of(given), given["replicates"], str(Text("Simulando", "Simulating"))
    with progress_bar() as progress:
        refits, share = [], 0.5 if replicates else 0
        if forecast and replicates:
            refits = bootstrap(
                forecast,
                replicates,
                chosen.seed,
                workers=workers,
                progress=lambda done: progress(share * done, "Bootstrap"),
            )
        risk = simulate_portfolio(
            valued, forecast, chosen.scenarios, chosen.seed, refits,
            lambda done: progress(share + (1 - share) * done, doing), workers,
        )  # fmt: skip
    announce((*(forecast.notes if forecast else ()), *risk.notes))
    return risk.summary(chosen.level, chosen.hedge, chosen.share, chosen.loading)


def _print(valued: Valued, risk: dict[str, Any], hedged: bool) -> None:
    summary = valued.summary()
    for key, label in VALUE_LABELS.items():
        show(label, summary[key])
    for key, label in RISK_LABELS.items():
        if risk and key != "reserve":
            show(label, risk[key])
    if hedged:
        print(Text("Con cobertura:", "Hedged:"))
        for key, label in RISK_LABELS.items():
            if f"net_{key}" in risk:
                show(label, risk[f"net_{key}"])
        show(HEDGE_COST, risk["hedge_cost"])
    for row, name, problem in islice(zip(*valued.rejections().values(), strict=True), MOST_PRINTED_ROWS):
        print(Text("Fila", "Row"), row, "" if name in (None, row) else f"({name!r})", problem)
    if len(valued.rejected) > MOST_PRINTED_ROWS:
        print(wording("cli.all_bad_rows"))
