"""Worksheet functions for a pension with its family, and for the rules that it follows."""

from typing import Annotated, Any

import numpy as np

from vitalicia.formulas.cells import Grid, cell_number, is_heading, is_range, refuse_error
from vitalicia.formulas.convert import Option, number, numeric_grid, short_grid, text
from vitalicia.formulas.declare import VALUATION, Arg, formula
from vitalicia.formulas.results import Rows, summary_rows, table_rows
from vitalicia.formulas.table_argument import mortality
from vitalicia.formulas.valuation_arguments import Rate, Year, optional_table, values
from vitalicia.messages import InputError, announce, collect_notes, refusal
from vitalicia.messages.words import Options
from vitalicia.tables.survival import Mortality, Numbers
from vitalicia.valuation.family.members import KINDS
from vitalicia.valuation.family.pension import FamilyPension, family_pension
from vitalicia.valuation.family.portfolio import FamiliesValue, read_families, value_families
from vitalicia.valuation.family.rules import FamilyRules, family_rules

OUTPUTS = Options(
    {
        "price": ["precio", "factor", "cnu"],
        "members": ["integrantes", "miembros"],
        "summary": ["resumen"],
        "cash_flows": ["flujos"],
        "withdrawal": ["retiro_programado"],
    }
)
_KEY_HEADERS = Options({"key": ["clave", "regla", "rule"]})
MOST_CASES = 2000


def _cells(value: Any) -> Grid:
    rows = short_grid(value)
    for row in rows:
        for cell in row:
            refuse_error(cell)
            if is_range(cell):
                raise refusal("formulas.one_value")
    return rows


def _pairs(value: Any) -> list[tuple[Any, Any]]:
    """Keys and values. A third column, such as of meanings, is not read."""
    rows = [[*row, None] for row in _cells(value)]
    return [(row[0], row[1]) for row in rows[bool(_KEY_HEADERS.find(rows[0][0])) :]]


def pension_rules(value: Any) -> FamilyRules:
    if isinstance(value, FamilyRules | dict):
        return family_rules(value)
    rows = _cells(value)
    return family_rules(text(value) if len(rows) == len(rows[0]) == 1 else _pairs(rows))


def _dropout(value: Any) -> dict[Any, Any]:
    rows = _cells(value)
    if len(rows[0]) != 2:
        if len(rows) == len(rows[0]) == 1 and cell_number(rows[0][0]) == 0:
            return {}
        raise refusal("pensions.dropout_layout")
    skipped = int(is_heading(rows[0][0]))
    pairs = numeric_grid(rows[skipped:], skipped).tolist() if rows[skipped:] else []
    if len(dict(pairs)) < len(pairs) or not all(age % 1 == 0 and 0 <= age < 100 for age, _ in pairs):
        raise refusal("pensions.dropout_layout")
    return dict(pairs)


def optional_kind(value: Any) -> str | None:
    """Calc passes a blank cell as 0."""
    return None if isinstance(value, int | float) and value == 0 else Option(KINDS)(value)


Rules = Annotated[
    FamilyRules,
    Arg(
        pension_rules,
        "chile (el CNU), imss (sin certificar), o un rango de claves y valores como el de FAMILY_RULES.",
        "chile (the CNU), imss (not certified), or a range of keys and values such as FAMILY_RULES's.",
    ),
]


def _optional_rules(value: Any) -> FamilyRules | None:
    return None if isinstance(value, int | float) and value == 0 else pension_rules(value)


FamiliesRules = Annotated[
    FamilyRules | None,
    Arg(
        _optional_rules,
        "Para valuar familias: chile, imss o un rango de FAMILY_RULES. Cada fila es entonces una persona, con su "
        "parentesco y la póliza de su familia.",
        "To value families: chile, imss or a range from FAMILY_RULES. Each row is then a person, with a role and the "
        "family's policy number.",
    ),
]
PensionersTable = Annotated[
    Mortality | None,
    Arg(optional_table, "Con rules: tabla de los pensionados por vejez.", "With rules: the retired pensioners' table."),
]
DisabledTable = Annotated[
    Mortality | None,
    Arg(
        optional_table,
        "Con rules: tabla de los pensionados por invalidez.",
        "With rules: the disabled pensioners' table.",
    ),
]
WomensOwnTable = Annotated[
    Mortality | None,
    Arg(optional_table, "Lo mismo para las mujeres, si su tabla es otra.", "The same for women, if theirs is another."),
]


def families_valued(policies: Any, date: Any, *basis: Any) -> FamiliesValue:
    """A cell cannot ask, so it goes on without the bad families, and names them."""
    try:
        families = read_families(policies, date, insist=True)
    except InputError as error:
        raise error.within("policies") from None
    return value_families(families, *basis)


@formula(
    VALUATION,
    "Reglas de pensión de un país: clave, valor y significado. Cópielas y cámbielas para usarlas en FAMILY_ANNUITY.",
    "A country's pension rules: key, value and meaning. Copy and change them for use in FAMILY_ANNUITY.",
    example={"rules": "imss"},
)
def FAMILY_RULES(
    rules: Rules,
    changes: Annotated[
        list[tuple[Any, Any]] | None,
        Arg(
            _pairs,
            "Dos columnas, clave y valor, con las reglas que cambian. Un valor vacío no cambia nada.",
            "Two columns, key and value, of the rules that change. A blank value changes nothing.",
        ),
    ] = None,
) -> Rows:
    return table_rows(rules.changed(changes or ()).columns())


@formula(
    VALUATION,
    "Precio de una pensión de 1 al año, mensual y anticipada, con los derechos de cónyuge, hijos y ascendientes. "
    "Con chile es el CNU. Las reglas imss no están certificadas.",
    "The price of a pension of 1 a year, monthly in advance, with the rights of spouse, children and parents. Under "
    "chile it is the CNU. The imss rules are not certified.",
    example={
        "family": [["role", "sex", "age"], ["pensioner", "male", 65], ["spouse", "female", 62], ["child", "male", 17]],
        "rate": 0.035,
        "rules": "chile",
        "male_table": "EMSSAH-97",
        "female_table": "EMSSAM-97",
    },
)
def FAMILY_ANNUITY(
    family: Annotated[
        Grid,
        Arg(
            _cells,
            "Rango con encabezados parentesco, sexo y edad. Parentescos: pensionado, cónyuge, hijo, ascendiente. Sin "
            "pensionado, es una pensión de sobrevivencia.",
            "A range headed role, sex and age. Roles: pensioner, spouse, child, parent. With no pensioner it is a "
            "survivors' pension.",
        ),
    ],
    rate: Rate,
    rules: Rules,
    male_table: Annotated[Mortality, Arg(mortality, "Tabla de los hombres.", "The men's table.")],
    female_table: Annotated[Mortality, Arg(mortality, "Tabla de las mujeres.", "The women's table.")],
    pensioner_table: Annotated[
        Mortality | None,
        Arg(
            optional_table,
            "Tabla del pensionado, como una de inválidos. Si se omite, la de su sexo.",
            "The pensioner's table, such as one of disabled lives. If omitted, that of the pensioner's sex.",
        ),
    ] = None,
    year: Year = None,
    output: Annotated[
        str,
        Arg(
            Option(OUTPUTS),
            "precio (predeterminado), integrantes, resumen, flujos o retiro_programado.",
            "price (default), members, summary, cash_flows or withdrawal.",
        ),
    ] = "price",
    kind: Annotated[
        str | None,
        Arg(
            optional_kind,
            "vejez (predeterminado) o invalidez, que lleva las asignaciones familiares de las reglas.",
            "retirement (default) or disability, which carries the rules' family allowances.",
        ),
    ] = None,
    pension: Annotated[
        Numbers | None,
        Arg(
            values,
            "Pensión básica mensual. Con ella, el resumen da el monto constitutivo (capital).",
            "The monthly basic pension. With it the summary gives the capital, or monto constitutivo.",
        ),
    ] = None,
    balance: Annotated[
        Numbers | None,
        Arg(
            values,
            "Saldo de la cuenta. Solo, da la pensión que compra; con pension, la suma asegurada.",
            "The account's balance. Alone it gives the pension that it buys; with pension, the sum insured.",
        ),
    ] = None,
    dropout: Annotated[
        dict[Any, Any] | None,
        Arg(
            _dropout,
            "Deserción escolar en dos columnas, edad y proporción. Sustituye a la de las reglas.",
            "School dropout in two columns, age and share. It replaces that of the rules.",
        ),
    ] = None,
    fund_return: Annotated[
        float | None,
        Arg(
            number,
            "Rendimiento anual del fondo en retiro programado. Si se omite, rate.",
            "The fund's yearly return under programmed withdrawal. If omitted, rate.",
        ),
    ] = None,
) -> Numbers | Rows:
    law = family_rules(rules, dropout)

    def valued(rate: Any, year: Any, pension: Any, balance: Any) -> FamilyPension:
        tables = male_table, female_table, pensioner_table
        with collect_notes() as notes:
            found = family_pension(family, rate, law, *tables, year, kind, pension, balance)
        announce([*notes, *found.notes])
        return found

    numbers = rate, year, pension, balance
    if output == "price" and (ranges := [one for one in numbers if isinstance(one, np.ndarray)]):
        sizes = {one.shape for one in ranges}
        if len(sizes) > 1 or ranges[0].size > MOST_CASES:
            raise refusal("pensions.ranges", most=MOST_CASES)
        return np.vectorize(lambda *case: valued(*case).factor, otypes=[float])(*numbers)
    found = valued(*numbers)
    if output == "summary":
        return summary_rows(found.summary(), found.notes)
    if output == "withdrawal":
        return table_rows(found.withdrawal(fund_return))
    return (
        found.factor
        if output == "price"
        else table_rows(found.columns() if output == "members" else found.cash_flows())
    )
