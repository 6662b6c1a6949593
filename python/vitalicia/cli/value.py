"""`vitalicia value`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

from vitalicia.actions.portfolio import (
    check_sheet_size,
    policies_sheet,
    portfolio_sheets,
)
from vitalicia.actions.portfolio_risk import HEDGE_COST, RISK_LABELS, VALUE_LABELS, PortfolioChoices
from vitalicia.actions.table_choice import TableChoice
from vitalicia.actions.table_files import is_csv, write_rows
from vitalicia.cli.app import Overwrite, argument, command, option, progress_bar
from vitalicia.cli.inputs import Reading, RegionName, Sex, read_inputs
from vitalicia.cli.list_flags import ListFlags, Period
from vitalicia.cli.pricing_inputs import (
    CalendarYear,
    InterestRate,
    TableFileFlags,
    TableName,
    carried,
    names_of,
    proportion,
    show,
    tables_named,
)
from vitalicia.cli.workers import Running
from vitalicia.data.records.dates import day_number
from vitalicia.files import refuse_existing
from vitalicia.forecast import bootstrap
from vitalicia.forecast.methods import MODELS
from vitalicia.forecast.resampling import MOST_REPLICATES
from vitalicia.formulas.results import table_rows
from vitalicia.messages import Text, announce, collect_notes, refusal
from vitalicia.messages.words import Options
from vitalicia.parallel import Workers
from vitalicia.study.basis import sex_of
from vitalicia.study.file_tables import of_sex
from vitalicia.study.outlook import Outlook, build_outlook
from vitalicia.study.typed import choose
from vitalicia.valuation.policies import FORM, check_valued
from vitalicia.valuation.portfolio import PortfolioValue, value_portfolio
from vitalicia.valuation.risk import HEDGES, SCENARIOS, checked_level, horizon_of, simulate_portfolio
from vitalicia.workbooks.xlsx import write_workbook

MOST_PRINTED_ROWS = 50
CSV_OUTPUTS = Options(
    {"policies": ["pólizas"], "cash_flows": ["flujos"], "rejected": ["rechazadas"], "summary": ["resumen"]}
)


@dataclass(frozen=True)
class HistoryFlags:
    """The files from which mortality is forecast."""

    deaths: Annotated[
        Path | None, option("Defunciones (o tasas) de varios años.", "Deaths (or rates) over several years.")
    ] = None
    population: Annotated[
        list[Path] | None,
        option("Su población o exposición; puede repetirse.", "Their population or exposure; may be repeated."),
    ] = None
    region: RegionName = None
    sex: Sex = None
    model: Annotated[str, option("Modelo de proyección; auto por omisión.", "Forecast model; auto by default.")] = (
        "auto"
    )

    def read(self) -> Outlook | None:
        if self.deaths is None:
            return None
        region = read_inputs(self.deaths, self.population, Reading()).region(self.region)
        study = choose(sex=self.sex, model=self.model)
        history = build_outlook(region, study, sex_of(region, study))
        announce((*history.doubts, *history.data.notes))
        return history


@dataclass(frozen=True)
class Simulation:
    scenarios: Annotated[
        int | None,
        option(
            "Simular el riesgo con tantos escenarios; con --deaths, 10000.",
            "Simulate the risk with this many scenarios; with --deaths, 10000.",
        ),
    ] = None
    seed: Annotated[int, option("Semilla de la simulación.", "Seed of the simulation.", min=0, max=2**31 - 1)] = 0
    level: Annotated[str, option("Nivel del VaR; 99.5% por omisión.", "Level of the VaR; 99.5% by default.")] = "99.5%"
    hedge: Annotated[str, option("cuota_parte, swap o swap_índice.", "quota_share, swap or index_swap.")] = "none"
    share: Annotated[str, option("Parte cubierta; 100% por omisión.", "Share hedged; 100% by default.")] = "100%"
    loading: Annotated[str, option("Recargo sobre la reserva cubierta.", "Loading on the reserve hedged.")] = "0"
    replicates: Annotated[
        int,
        option(
            "Réplicas bootstrap, para el error de todos los parámetros.",
            "Bootstrap replicates, for the error of all the parameters.",
            min=0,
            max=MOST_REPLICATES,
        ),
    ] = 0


@command(
    "value",
    "Reserva, flujos y riesgo de longevidad de una cartera de rentas.",
    "Reserve, cash flows and longevity risk of a portfolio of annuities.",
)
def value(
    policies: Annotated[
        Path,
        argument(
            "Una póliza por fila: edad e importe (anual), y si hace falta id, sexo, frecuencia, diferimiento…",
            "One policy a row: age and amount (yearly), and as needed id, sex, frequency, deferral…",
        ),
    ],
    *,
    table: TableName,
    rate: InterestRate,
    female_table: Annotated[str | None, option("Tabla de las mujeres.", "The women's table.")] = None,
    date: Annotated[str | None, option("Fecha de valuación: 2025-12-31.", "Date of valuation: 2025-12-31.")] = None,
    year: CalendarYear = None,
    out: Annotated[
        Path | None, option("Archivo de salida: .xlsx o .csv.", "Output file: .xlsx or .csv.", "--out")
    ] = None,
    output: Annotated[
        str,
        option(
            "Qué lleva un CSV: pólizas (por omisión), flujos, rechazadas o resumen.",
            "What a CSV holds: policies (default), cash_flows, rejected or summary.",
        ),
    ] = "policies",
    overwrite: Overwrite = False,
    given_list: ListFlags,
    period: Period = None,
    file: TableFileFlags,
    past: HistoryFlags,
    simulation: Simulation,
    running: Running,
) -> None:
    output, as_workbook = CSV_OUTPUTS(output), out is not None and not is_csv(out)
    if out:
        refuse_existing(out, overwrite)
    if simulation.replicates and (as_workbook or past.deaths is None):
        raise refusal("cli.replicates_need_deaths")
    workers = running.checked()
    men, women = _tables(table, female_table, file)
    found = given_list.read(policies, FORM, men != women, period)
    if as_workbook:
        check_sheet_size(len(found.columns[0][1]))
    portfolio, history = found.portfolio(date, insist=True), past.read()
    given = _settings(simulation, past, proportion(rate, "--rate"), year or portfolio.valuation_year, date)
    valued = value_portfolio(portfolio, men.table, given.rate, None if men == women else women.table, year)
    if not given_list.insist and output != "rejected":
        check_valued(portfolio, valued.rejected)
    announce(valued.notes)
    summary = valued.summary()
    risk = _risk(valued, history, given, simulation.replicates, workers) if given.scenarios else {}
    if out and as_workbook:
        with collect_notes():
            listed = policies_sheet(found.rows(), policies.name)
            sheets = portfolio_sheets(listed, men, women, given, history)
        write_workbook(out, [*sheets, listed.sheet, *carried(men, women)], overwrite)
    elif out:
        columns = {"policies": valued.by_policy, "cash_flows": valued.cash_flows, "rejected": valued.rejections}
        rows = [["key", "value"], *(summary | risk).items()] if output == "summary" else table_rows(columns[output]())
        write_rows(out, rows, overwrite)
    _print(valued, summary, risk, given.hedge != "none")


def _tables(table: str, female_table: str | None, file: TableFileFlags) -> tuple[TableChoice, TableChoice]:
    tables = tables_named(table, file)
    if female_table is None and len(tables) == 1:
        return of_sex(tables, None), of_sex(tables, None)
    hers = tables_named(female_table, file, names_of(tables)) if female_table else tables
    return of_sex(tables, "male", "--table"), of_sex(hers, "female", "--female-table")


def _settings(
    asked: Simulation, past: HistoryFlags, rate: float, year: int | None, date: str | None
) -> PortfolioChoices:
    hedge = HEDGES(asked.hedge)
    scenarios = asked.scenarios or (SCENARIOS if past.deaths or hedge != "none" else 0)
    level = proportion(asked.level, "--level")
    return PortfolioChoices(
        rate,
        year,
        day_number(date) if date else None,
        scenarios,
        asked.seed,
        checked_level(level, scenarios) if scenarios else level,
        MODELS(past.model),
        hedge,
        proportion(asked.share, "--share"),
        proportion(asked.loading, "--loading"),
    )


def _risk(
    valued: PortfolioValue, history: Outlook | None, given: PortfolioChoices, replicates: int, workers: Workers
) -> dict[str, Any]:
    forecast = (
        replace(history, chosen=replace(history.chosen, horizon=horizon_of(valued))).forecast if history else None
    )
    with progress_bar() as progress:
        doing = str(Text("Simulando", "Simulating"))
        refits, share = [], 0.5 if replicates else 0
        if forecast and replicates:
            refits = bootstrap(
                forecast,
                replicates,
                given.seed,
                workers=workers,
                progress=lambda done: progress(share * done, "Bootstrap"),
            )
        risk = simulate_portfolio(
            valued,
            forecast,
            given.scenarios,
            given.seed,
            refits,
            lambda done: progress(share + (1 - share) * done, doing),
            workers,
        )
    announce(risk.notes)
    return risk.summary(given.level, given.hedge, given.share, given.loading)


def _print(valued: PortfolioValue, summary: dict[str, Any], risk: dict[str, Any], hedged: bool) -> None:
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
        print(
            Text("… Todas: --output rechazadas --out errores.csv", "… All of them: --output rejected --out faults.csv")
        )
