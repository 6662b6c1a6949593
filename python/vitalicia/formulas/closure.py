"""The worksheet function that closes a table."""

from typing import Annotated

from vitalicia.formulas import examples
from vitalicia.formulas.convert import Option
from vitalicia.formulas.declare import GRADUATION, Arg, formula
from vitalicia.formulas.graduation_arguments import TableRates, optional_age, table_rates
from vitalicia.formulas.results import Rows, summary_rows, table_rows
from vitalicia.formulas.table_argument import mortality
from vitalicia.messages import announce
from vitalicia.messages.words import SEXES, Options
from vitalicia.tables.closure import CLOSURES, LAST_AGE, close_table
from vitalicia.tables.closure_rates import rates_of_columns
from vitalicia.tables.survival import Mortality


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
        TableRates,
        Arg(
            table_rates,
            "Tabla con sus encabezados (como la de GRADUATE), dos columnas (edad, qx), qx desde 0, o un nombre.",
            "A table with its header (such as GRADUATE's), two columns (age, qx), qx from age 0, or a name.",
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
            "tabla (predeterminado) o resumen.",
            "table (default) or summary.",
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
    rates = rates_of_columns(table.columns, table.ages, table.exposure)
    closure = close_table(rates, method, from_age, to_age or LAST_AGE, reference, fit_from, sex)
    announce(closure.notes)
    return (
        summary_rows(closure.summary(), closure.notes) if output == "summary" else table_rows(closure.table.columns())
    )
