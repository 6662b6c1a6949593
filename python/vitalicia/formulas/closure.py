"""The worksheet function that closes a table."""

from typing import Annotated, Any

import numpy as np

from vitalicia.data.age_labels import OLDEST_AGE
from vitalicia.data.labelled import is_series
from vitalicia.data.surface import Surface
from vitalicia.formulas import examples
from vitalicia.formulas.cells import grid
from vitalicia.formulas.convert import Option, block
from vitalicia.formulas.declare import GRADUATION, Arg, formula
from vitalicia.formulas.graduation_arguments import optional_age
from vitalicia.formulas.results import Rows, block_rows, summary_rows, table_rows
from vitalicia.formulas.table_argument import holds_years, mortality, range_columns
from vitalicia.messages import announce
from vitalicia.messages.words import SEXES, Options
from vitalicia.results import Framed
from vitalicia.tables.closure import CLOSURES, LAST_AGE, close_table, close_years, yearly_of_columns
from vitalicia.tables.closure_rates import YearlyRates
from vitalicia.tables.single_ages import period_table
from vitalicia.tables.survival import Mortality, SurvivalTable


def _unclosed(value: Any) -> YearlyRates | Surface | SurvivalTable:
    """The rates as they stand. The usual `table` argument would extend them, and refuse their gaps."""
    if isinstance(value, Surface):
        return value
    rows = [] if isinstance(value, Framed) or is_series(value) else grid(value)
    if 1 < len(rows) <= OLDEST_AGE + 2:
        if holds_years(rows) and len(rows[0]) > 2:
            return block(rows)
        if not ((columns := range_columns(rows)).selects or columns.improvements):
            return yearly_of_columns(columns)
    return period_table(mortality(value))


@formula(
    GRADUATION,
    "Cierra una tabla: sustituye las tasas de las últimas edades por una curva o por otra tabla, hasta los 110 a 130 "
    "años. Avisa si las tasas se aplanan por edades exageradas.",
    "Closes a table: replaces its oldest rates by a curve or by another table, up to an age from 110 to 130. It warns "
    "if the rates flatten because ages are overstated.",
    example={"table": [["age", "mx"], *(age + rate for age, rate in zip(examples.AGES, examples.RATES, strict=True))]},
)
def CLOSE_TABLE(
    table: Annotated[
        YearlyRates | Surface | SurvivalTable,
        Arg(
            _unclosed,
            "Tabla con sus encabezados (como la de GRADUATE), dos columnas (edad, qx), qx desde 0, un nombre, o un "
            "bloque, que se cierra año por año.",
            "A table with its header (such as GRADUATE's), two columns (age, qx), qx from age 0, a name, or a block, "
            "which is closed year by year.",
        ),
    ],
    method: Annotated[
        str | None,
        Arg(
            Option(CLOSURES),
            "kannisto (predeterminado), coale_kisker, denuit_goderniaux, referencia, referencia_escalada, o "
            "grupo_abierto (conserva las tasas y reparte el grupo abierto).",
            "kannisto (default), coale_kisker, denuit_goderniaux, reference, reference_scaled, or open_group (keeps "
            "the rates and spreads the open group).",
        ),
    ] = None,
    from_age: Annotated[
        int | None,
        Arg(
            optional_age,
            "Primera edad que se sustituye. Si se omite, donde las tasas se acaban o dejan de ser confiables.",
            "The first age to replace. If omitted, where the rates end or stop being reliable.",
        ),
    ] = None,
    to_age: Annotated[
        int | None,
        Arg(optional_age, "Última edad, con q = 1; 120 si se omite.", "The last age, where q = 1; 120 if omitted."),
    ] = None,
    output: Annotated[
        str,
        Arg(
            Option(Options({"table": ["tabla"], "summary": ["resumen"]})),
            "tabla (predeterminado) o resumen; de un bloque, el de su primer año.",
            "table (default) or summary; for a block, that of its first year.",
        ),
    ] = "table",
    sex: Annotated[
        str,
        Arg(
            Option(SEXES),
            "hombres, mujeres o total (predeterminado). Fija la tasa de coale_kisker a los 110 años, y a0.",
            "male, female or total (default). It sets coale_kisker's rate at 110, and a0.",
        ),
    ] = "total",
    reference: Annotated[
        Mortality | None,
        Arg(mortality, "La tabla a la que se une, o su nombre.", "The table to join on to, or its name."),
    ] = None,
    fit_from: Annotated[
        int | None,
        Arg(
            optional_age,
            "Primera edad con que se ajusta la curva; 15 años antes de from_age si se omite.",
            "The first age that the curve is fitted to; 15 years before from_age if omitted.",
        ),
    ] = None,
) -> Rows:
    choices = method, from_age, to_age or LAST_AGE, reference, fit_from, sex
    if isinstance(table, Surface):
        years, (closure, *later) = close_years(table, *choices)
    else:
        closure = close_table(table, *choices)
    announce(closure.notes)
    if isinstance(table, Surface) and output == "table":
        qx = np.column_stack([one.table.qx for one in (closure, *later)])
        return block_rows(Surface(closure.table.ages, years, qx), "qx")
    return (
        summary_rows(closure.summary(), closure.notes) if output == "summary" else table_rows(closure.table.columns())
    )
