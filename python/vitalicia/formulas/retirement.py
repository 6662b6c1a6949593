"""Worksheet functions for retirement: the renta vitalicia, the saving for it, and a pension plan."""

from typing import Annotated

from vitalicia.formulas.convert import Option, flag
from vitalicia.formulas.declare import VALUATION, Arg, formula
from vitalicia.formulas.results import Rows, summary_rows, table_rows
from vitalicia.formulas.table_argument import Table
from vitalicia.formulas.valuation_arguments import (
    Age,
    Due,
    Frequency,
    Growth,
    Guarantee,
    Rate,
    Year,
    cases,
    optional_table,
    values,
)
from vitalicia.messages import announce, collect_notes
from vitalicia.messages.words import Options
from vitalicia.tables.survival import Mortality, Numbers
from vitalicia.valuation.plan import pension_plan
from vitalicia.valuation.retirement import balance_needed, income_bought, pension_factor, saving_needed

PLAN_OUTPUTS = Options({"pension": ["pensión"], "cash_flows": ["flujos"], "summary": ["resumen"]})

RetirementAge = Annotated[Numbers, Arg(cases, "Edad de retiro.", "Age at retirement.")]
SpouseShare = Annotated[
    Numbers,
    Arg(
        values,
        "Parte de la renta que sigue cobrando el cónyuge, como 90%; 0 si se omite.",
        "Share of the income that goes on to the spouse, such as 90%; 0 if omitted.",
    ),
]
SpouseAge = Annotated[
    Numbers | None, Arg(values, "Edad del cónyuge cuando empieza la renta.", "The spouse's age when the income starts.")
]
SpouseTable = Annotated[
    Mortality | None,
    Arg(
        optional_table,
        "Tabla del sexo del cónyuge. Es obligatoria si hay spouse_share.",
        "Table of the spouse's sex. It is required with a spouse_share.",
    ),
]
Savings = Annotated[Numbers, Arg(values, "Saldo ya ahorrado; 0 si se omite.", "Balance already saved; 0 if omitted.")]


@formula(
    VALUATION,
    "Saldo necesario para una renta vitalicia, sin gastos ni recargos. Es vencida, salvo que due sea VERDADERO.",
    "The balance needed to buy an income for life, with no expenses or loadings. It is paid in arrears unless due is "
    "TRUE.",
    example={"table": "EMSSAM-97", "age": 65, "rate": 0.035, "income": 96000, "frequency": 12},
)
def RENTA_VITALICIA(
    table: Table,
    age: RetirementAge,
    rate: Rate,
    income: Annotated[
        Numbers,
        Arg(
            values,
            "Renta del primer año, sumando todos sus pagos.",
            "The first year's income, all its payments together.",
        ),
    ],
    frequency: Frequency = 1.0,
    growth: Growth = 0.0,
    spouse_share: SpouseShare = 0.0,
    spouse_age: SpouseAge = None,
    spouse_table: SpouseTable = None,
    due: Due = False,
    guarantee: Guarantee = 0.0,
    year: Year = None,
) -> Numbers:
    factor = pension_factor(
        table, age, rate, frequency, growth, spouse_share, spouse_age, spouse_table, due, guarantee, year
    )
    return balance_needed(income, factor)


@formula(
    VALUATION,
    "Renta vitalicia anual que compra un saldo: la inversa de RENTA_VITALICIA.",
    "The yearly income for life that a balance buys: the inverse of RENTA_VITALICIA.",
    example={"table": "EMSSAM-97", "age": 65, "rate": 0.035, "balance": 1000000, "frequency": 12},
)
def PENSION_INCOME(
    table: Table,
    age: RetirementAge,
    rate: Rate,
    balance: Annotated[Numbers, Arg(values, "Saldo disponible al retiro.", "Balance available at retirement.")],
    frequency: Frequency = 1.0,
    growth: Growth = 0.0,
    spouse_share: SpouseShare = 0.0,
    spouse_age: SpouseAge = None,
    spouse_table: SpouseTable = None,
    due: Due = False,
    guarantee: Guarantee = 0.0,
    year: Year = None,
) -> Numbers:
    factor = pension_factor(
        table, age, rate, frequency, growth, spouse_share, spouse_age, spouse_table, due, guarantee, year
    )
    return income_bought(balance, factor)


@formula(
    VALUATION,
    "Ahorro del primer año para reunir un saldo al retiro, con depósitos al inicio de cada periodo.",
    "The first year's saving that builds a balance by retirement, with deposits at the start of each period.",
    example={"target": 1000000, "age": 35, "retirement_age": 65, "rate": 0.04},
)
def SAVING_NEEDED(
    target: Annotated[
        Numbers,
        Arg(values, "Saldo buscado, como el de RENTA_VITALICIA.", "The balance wanted, such as RENTA_VITALICIA's."),
    ],
    age: Age,
    retirement_age: RetirementAge,
    rate: Rate,
    savings: Savings = 0.0,
    growth: Growth = 0.0,
    frequency: Frequency = 1.0,
) -> Numbers:
    return saving_needed(target, age, retirement_age, rate, savings, growth, frequency)


@formula(
    VALUATION,
    "Primera pensión anual de un plan de contribución definida, o sus flujos. Todo se paga por anticipado.",
    "The first yearly pension of a defined-contribution plan, or its cash flows. All is paid in advance.",
    example={"table": "EMSSAH-97", "age": 25, "retirement_age": 65, "rate": 0.035, "contribution": 24000},
)
def PENSION_PLAN(
    table: Table,
    age: Age,
    retirement_age: RetirementAge,
    rate: Rate,
    contribution: Annotated[Numbers, Arg(values, "Aportación del primer año.", "The first year's contribution.")],
    contribution_growth: Annotated[
        Numbers, Arg(values, "Crecimiento anual de la aportación.", "Yearly growth of the contribution.")
    ] = 0.0,
    pension_growth: Annotated[
        Numbers, Arg(values, "Crecimiento anual de la pensión.", "Yearly growth of the pension.")
    ] = 0.0,
    output: Annotated[
        str,
        Arg(
            Option(PLAN_OUTPUTS),
            "pensión (predeterminado), flujos o resumen.",
            "pension (default), cash_flows or summary.",
        ),
    ] = "pension",
    frequency: Frequency = 1.0,
    savings: Savings = 0.0,
    inherited: Annotated[
        bool,
        Arg(
            flag,
            "VERDADERO si el saldo de quien muere antes del retiro se hereda, como en una AFORE. Si se omite, se "
            "reparte entre los sobrevivientes.",
            "TRUE if the balance of a member who dies before retirement is inherited, as in an AFORE. If omitted, the "
            "survivors share it.",
        ),
    ] = False,
    year: Year = None,
) -> Numbers | Rows:
    with collect_notes() as notes:
        plan = pension_plan(
            table,
            age,
            retirement_age,
            rate,
            contribution,
            contribution_growth,
            pension_growth,
            frequency,
            savings,
            inherited,
            year,
        )
    announce(notes)
    if output == "summary":
        return summary_rows(plan.summary(), notes)
    return table_rows(plan.columns()) if output == "cash_flows" else plan.pension
