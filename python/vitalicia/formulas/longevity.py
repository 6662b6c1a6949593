"""Worksheet functions for portfolios and longevity risk."""

from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Annotated, Any

from vitalicia.data.surface import Surface
from vitalicia.forecast import bootstrap, forecast_mortality
from vitalicia.formulas.arguments import Seed
from vitalicia.formulas.cells import grid, is_omitted
from vitalicia.formulas.convert import Option, block, number, scalar, short_vector, whole
from vitalicia.formulas.declare import LONGEVITY, Arg, formula
from vitalicia.formulas.family import DisabledTable, FamiliesRules, PensionersTable, WomensOwnTable, families_valued
from vitalicia.formulas.forecast_arguments import MALE_RATES, Exclude, ExposureBlock, ModelName
from vitalicia.formulas.replicates import check_replicates
from vitalicia.formulas.results import Rows, summary_rows, table_rows
from vitalicia.formulas.table_argument import Table
from vitalicia.formulas.valuation_arguments import interest, optional_table
from vitalicia.messages import InputError, announce, refusal
from vitalicia.messages.words import Options
from vitalicia.parallel.remembered import remembered
from vitalicia.results.arrays import Floats
from vitalicia.tables.generational import FIRST_YEAR, LAST_YEAR
from vitalicia.tables.survival import Mortality
from vitalicia.valuation.inputs import MOST_PAYMENTS_A_YEAR
from vitalicia.valuation.interest import YieldCurve
from vitalicia.valuation.policies import read_portfolio
from vitalicia.valuation.portfolio import PortfolioValue, value_portfolio
from vitalicia.valuation.risk import (
    HEDGES,
    LEVEL,
    MOST_SCENARIOS,
    SCENARIOS,
    PortfolioRisk,
    checked_level,
    horizon_of,
    simulate_portfolio,
)
from vitalicia.valuation.static_table import PRICED, static_cost

VALUE_OUTPUTS = Options(
    {
        "summary": ["resumen"],
        "policies": ["pólizas", "reserves", "reservas"],
        "cash_flows": ["flujos"],
        "rejected": ["rechazadas", "errores"],
    }
)
RISK_OUTPUTS = Options({"summary": ["resumen"], "distribution": ["distribución"], "scenarios": ["escenarios"]})
MOST_REPLICATES = 1000
_LEFT_OUT: Any = None
EXAMPLE_POLICIES: Rows = [
    ["id", "sex", "age", "amount", "frequency", "spouse_age", "spouse_share"],
    ["A-1", "male", 81, 96000, 12, 80, 0.9],
    ["A-2", "female", 83.5, 120000, 12, None, None],
    ["A-3", "male", 85, 60000, 1, None, None],
]
_EXAMPLE = {"policies": EXAMPLE_POLICIES, "table": "EMSSAH-97", "rate": 0.035, "female_table": "EMSSAM-97"}


def _one_rate(value: Any) -> float | YieldCurve:
    found = interest(value)
    return found if isinstance(found, YieldCurve) else number(found)


def _policy_columns(value: Any) -> Any:
    if hasattr(value, "items"):
        return value
    # `grid` looks at every row, which a million policies cannot afford unless the range has blank edges or is odd.
    plain = (
        isinstance(value, list | tuple) and set(map(type, value)) <= {list, tuple} and len(set(map(len, value))) == 1
    )
    rows = value if plain and not is_omitted(value[-1]) else grid(value)
    body = rows[1:]
    return [(header, list(map(itemgetter(at), body))) for at, header in enumerate(rows[0])]


PolicyList = Annotated[
    Any,
    Arg(
        _policy_columns,
        "Una póliza por fila, con encabezados: edad e importe (anual) y, si hace falta, id, sexo, frecuencia, "
        "anticipada, diferimiento, plazo, garantía, crecimiento, edad_cónyuge, reversión.",
        "One policy a row, with headers: age and amount (yearly) and, as needed, id, sex, frequency, due, deferral, "
        "term, guarantee, growth, spouse_age, spouse_share.",
    ),
]
OneRate = Annotated[
    float | YieldCurve,
    Arg(
        _one_rate,
        "Tasa de interés efectiva anual, o una curva de YIELD_CURVE.",
        "Effective yearly interest rate, or a curve from YIELD_CURVE.",
    ),
]
FemaleTable = Annotated[
    Mortality | None,
    Arg(
        optional_table,
        "Tabla de las mujeres. Si se omite, table sirve para todos.",
        "The women's table. If omitted, table serves everybody.",
    ),
]
ValuationYear = Annotated[
    int | None,
    Arg(
        whole(0, LAST_YEAR),
        "Año de la valuación, para bloques y tablas generacionales.",
        "Year of the valuation, for blocks and generational tables.",
    ),
]
ValuationDate = Annotated[
    Any,
    Arg(
        scalar,
        "Fecha de valuación. Se necesita si las pólizas traen fecha de nacimiento.",
        "Date of valuation. It is needed if the policies have dates of birth.",
    ),
]


def _valued(
    policies: Any,
    table: Mortality,
    rate: float | YieldCurve,
    female_table: Mortality | None,
    year: int | None,
    date: Any,
) -> PortfolioValue:
    try:
        portfolio = read_portfolio(policies, date, insist=True)
    except InputError as error:
        raise error.within("policies") from None
    return value_portfolio(portfolio, table, rate, female_table, year)


@remembered
def _simulated(
    value: PortfolioValue,
    deaths: Surface | None,
    exposure: Surface | None,
    model: str,
    exclude: Sequence[int],
    scenarios: int,
    seed: int,
    replicates: int,
) -> PortfolioRisk:
    """The scenarios, which serve every output, level and hedge. They are kept without the portfolio."""
    forecast = forecast_mortality(deaths, exposure, horizon_of(value), model, exclude=exclude) if deaths else None
    refits = bootstrap(forecast, replicates, seed) if forecast and replicates else ()
    return replace(simulate_portfolio(value, forecast, scenarios, seed, refits), value=_LEFT_OUT)


@formula(
    LONGEVITY,
    "Reserva y flujos anuales de una cartera de rentas. Las filas con errores se enumeran con su motivo.",
    "Reserve and yearly cash flows of a portfolio of annuities. Bad rows are listed with their reasons.",
    example=_EXAMPLE,
)
def PORTFOLIO_VALUE(
    policies: PolicyList,
    table: Table,
    rate: OneRate,
    female_table: FemaleTable = None,
    year: ValuationYear = None,
    output: Annotated[
        str,
        Arg(
            Option(VALUE_OUTPUTS),
            "resumen (predeterminado), pólizas (reserva de cada fila), flujos o rechazadas.",
            "summary (default), policies (each row's reserve), cash_flows or rejected.",
        ),
    ] = "summary",
    valuation_date: ValuationDate = None,
    rules: FamiliesRules = None,
    pensioner_table: PensionersTable = None,
    female_pensioner_table: WomensOwnTable = None,
    disabled_table: DisabledTable = None,
    female_disabled_table: WomensOwnTable = None,
) -> Rows:
    own = pensioner_table, female_pensioner_table, disabled_table, female_disabled_table
    if rules is None and any(own):
        raise refusal("pensions.tables_need_rules")
    value = (
        _valued(policies, table, rate, female_table, year, valuation_date)
        if rules is None
        else families_valued(policies, valuation_date, rate, rules, table, female_table, year, *own)
    )
    announce(value.notes)
    if output == "summary":
        return summary_rows(value.summary(), value.notes)
    return table_rows(
        {"policies": value.by_policy, "cash_flows": value.cash_flows, "rejected": value.rejections}[output]()
    )


@formula(
    LONGEVITY,
    "Riesgo de longevidad de una cartera, por simulación: proceso, tendencia y parámetros, VaR y TVaR hasta la "
    "extinción y a un año, choque del 20 % y efecto de una cobertura.",
    "Longevity risk of a portfolio, by simulation: process, trend and parameter risk, run-off and one-year VaR and "
    "TVaR, the 20 % shock and the effect of a hedge.",
    example={**_EXAMPLE, "deaths": MALE_RATES, "model": "lc", "scenarios": 1000},
)
def PORTFOLIO_RISK(
    policies: PolicyList,
    table: Table,
    rate: OneRate,
    female_table: FemaleTable = None,
    year: ValuationYear = None,
    output: Annotated[
        str,
        Arg(
            Option(RISK_OUTPUTS),
            "resumen (predeterminado), distribución o escenarios.",
            "summary (default), distribution or scenarios.",
        ),
    ] = "summary",
    valuation_date: ValuationDate = None,
    deaths: Annotated[
        Surface | None,
        Arg(
            block,
            "Bloque histórico de defunciones (o de mx) del que sale la incertidumbre de las tasas. Sin él solo se mide "
            "el riesgo de proceso.",
            "Block of past deaths (or of mx) from which the uncertainty of the rates comes. Without it only process "
            "risk is measured.",
        ),
    ] = None,
    exposure: ExposureBlock = None,
    model: ModelName = "auto",
    scenarios: Annotated[
        int,
        Arg(
            whole(0, MOST_SCENARIOS),
            "Número de escenarios; 10000 si se omite.",
            "Number of scenarios; 10000 if omitted.",
        ),
    ] = SCENARIOS,
    seed: Seed = 0,
    level: Annotated[
        float, Arg(number, "Nivel del VaR y del TVaR; 99.5% si se omite.", "Level of VaR and TVaR; 99.5% if omitted.")
    ] = LEVEL,
    hedge: Annotated[
        str,
        Arg(
            Option(HEDGES),
            "ninguna (predeterminado), cuota_parte, swap (sobre los pagos propios) o swap_índice (sobre la población).",
            "none (default), quota_share, swap (on the portfolio's payments) or index_swap (on the population).",
        ),
    ] = "none",
    share: Annotated[
        float,
        Arg(
            number,
            "Parte de la cartera que se cubre; 100% si se omite.",
            "Share of the portfolio hedged; 100% if omitted.",
        ),
    ] = 1.0,
    loading: Annotated[
        float,
        Arg(
            number,
            "Costo de la cobertura, como parte de la reserva cubierta.",
            "Cost of the hedge, as a share of the reserve hedged.",
        ),
    ] = 0.0,
    exclude: Exclude = (),
    replicates: Annotated[
        int,
        Arg(
            whole(0, MOST_REPLICATES),
            "Réplicas bootstrap del ajuste, para sumar el error de los parámetros al de la deriva; 0 si se omite.",
            "Bootstrap refits, which add the error of all the parameters to that of the drift; 0 if omitted.",
        ),
    ] = 0,
) -> Rows:
    scenarios = scenarios or SCENARIOS
    checked_level(level, scenarios)
    if deaths:
        check_replicates(replicates, deaths, model)
    value = _valued(policies, table, rate, female_table, year, valuation_date)
    # The list as read holds the ids, which may be anything and change no figure.
    bare = replace(value, portfolio=_LEFT_OUT)
    risk = replace(_simulated(bare, deaths, exposure, model, exclude, scenarios, seed, replicates), value=value)
    announce(risk.notes)
    if output == "summary":
        return summary_rows(risk.summary(level, hedge, share, loading), risk.notes)
    return table_rows(risk.distribution(hedge, share) if output == "distribution" else risk.columns())


@formula(
    LONGEVITY,
    "Costo de tarifar con una tabla estática cuando la mortalidad sigue una proyección, por edad de entrada. La "
    "proyección debe durar lo que la cohorte.",
    "The cost of pricing on a static table when mortality follows a forecast, by entry age. The forecast must last as "
    "long as the cohort.",
    example={"table": "GRM-95", "ages": [[55], [65], [75]], "rate": 0.035, "year": 2025, "static_table": "GRM-80"},
    known_as={"age": "ages"},
)
def LONGEVITY_COST(
    table: Table,
    ages: Annotated[Floats, Arg(short_vector, "Edades de entrada.", "Entry ages.")],
    rate: OneRate,
    year: Annotated[int, Arg(whole(FIRST_YEAR, LAST_YEAR), "Año de entrada.", "Year of entry.")],
    product: Annotated[
        str,
        Arg(
            Option(PRICED),
            "renta (predeterminado), seguro o plan (aportación anual que compra una pensión de 1).",
            "annuity (default), insurance or pension_plan (the yearly contribution that buys a pension of 1).",
        ),
    ] = "annuity",
    static_table: Annotated[
        Mortality | None,
        Arg(
            optional_table,
            "Tabla con que se tarifa. Si se omite, las tasas de table en el año de entrada.",
            "The table used for pricing. If omitted, the rates of table in the year of entry.",
        ),
    ] = None,
    retirement_age: Annotated[
        float | None,
        Arg(number, "Edad en que empieza la renta o la pensión.", "Age at which the annuity or pension starts."),
    ] = None,
    term: Annotated[
        float | None,
        Arg(
            number,
            "Plazo de la renta o del seguro; si se omite, vitalicio.",
            "Term of the annuity or insurance; if omitted, for life.",
        ),
    ] = None,
    frequency: Annotated[
        int, Arg(whole(0, MOST_PAYMENTS_A_YEAR), "Pagos al año; 1 si se omite.", "Payments a year; 1 if omitted.")
    ] = 1,
    growth: Annotated[
        float, Arg(number, "Crecimiento anual de la renta o pensión.", "Yearly growth of the annuity or pension.")
    ] = 0.0,
    contribution_growth: Annotated[
        float, Arg(number, "Crecimiento anual de la aportación al plan.", "Yearly growth of the plan's contribution.")
    ] = 0.0,
) -> Rows:
    cost = static_cost(
        table,
        ages,
        rate,
        year,
        product,
        static_table,
        retirement_age,
        term or None,
        frequency,
        growth,
        contribution_growth,
    )
    return table_rows(cost.columns())
