"""Worksheet functions for an insurer's own experience: exposure, and actual against expected."""

from typing import Annotated, Any

from vitalicia.data.checks import check_amounts
from vitalicia.data.records.rows import grouped
from vitalicia.formulas.cells import grid, is_heading
from vitalicia.formulas.convert import Option, age_cells, flag, number, numeric_cells, scalar, whole
from vitalicia.formulas.declare import EXPERIENCE, Arg, formula
from vitalicia.formulas.results import Rows, table_rows
from vitalicia.formulas.survival import Year
from vitalicia.formulas.table_argument import Table
from vitalicia.messages import InputError, Text, announce, listing
from vitalicia.messages.words import SEXES, Options
from vitalicia.valuation.experience.actual_expected import FULL_CREDIBILITY, actual_against_expected
from vitalicia.valuation.experience.exposure import AMOUNT_COLUMNS, Experience, experience_by_age, kaplan_meier
from vitalicia.valuation.experience.records import Observations, read_records, refuse_bad_rows

EXPERIENCE_HEADERS = Options(
    {
        "age": ["edad", "x"],
        "deaths": ["defunciones", "muertes"],
        "exposure": ["exposición", "expuestos", "population", "población"],
        **{name: [] for name in AMOUNT_COLUMNS},
    }
)
_RECORDS = [
    ["birth_date", "entry_date", "exit_date", "died", "amount"],
    ["1955-03-01", "2020-03-01", "2022-09-01", 1, 120000],
    ["1954-07-15", "2019-08-01", None, 0, 90000],
    ["1956-11-30", "2021-12-01", "2023-06-30", 0, 250000],
]
_EXPERIENCE = [["age", "deaths", "exposure"], *([age, age - 52, 1000] for age in range(60, 80))]


def _columns(value: Any) -> list[tuple[Any, Any]]:
    rows = grid(value)
    return [(column[0], column[1:]) for column in zip(*rows, strict=True)]


def _experience(value: Any) -> Experience:
    """POLICY_EXPOSURE's output, or columns of age, deaths and exposure."""
    if isinstance(value, Experience):
        return value
    rows = grid(value)
    first = int(any(map(is_heading, rows[0])))
    keys = [EXPERIENCE_HEADERS.find(cell) for cell in rows[0]] if first else ["age", "deaths", "exposure"]
    wanted = ["deaths", "exposure", *(AMOUNT_COLUMNS if set(AMOUNT_COLUMNS) & set(keys) else ())]
    if len(keys) != len(rows[0]) or any(keys.count(key) != 1 for key in ("age", *wanted)):
        names = listing(["age", *wanted])
        raise InputError(
            f"hacen falta, una vez cada una, las columnas {names}.", f"the columns {names} are needed, once each."
        )
    ages = age_cells([row[keys.index("age")] for row in rows[first:]], first, keys.index("age"))
    columns: dict[str, Any] = {
        key: numeric_cells([row[keys.index(key)] for row in rows[first:]], first, keys.index(key)) for key in wanted
    }
    for key, column in columns.items():
        check_amounts(column, ages, key)
    return Experience(ages, **columns)


Records = Annotated[
    list[tuple[Any, Any]],
    Arg(
        _columns,
        "Pólizas con encabezados: fecha_nacimiento, fecha_alta, fecha_baja y murió (o fecha_muerte); "
        "opcionales: sexo e importe.",
        "Policies with headers: birth_date, entry_date, exit_date and died (or death_date); sex and amount are "
        "optional.",
    ),
]
Start = Annotated[
    Any,
    Arg(
        scalar,
        "Primer día del estudio; si se omite, desde cada alta.",
        "The study's first day; from each entry if omitted.",
    ),
]
End = Annotated[
    Any,
    Arg(
        scalar,
        "Último día del estudio; obligatorio si hay pólizas vigentes.",
        "The study's last day; needed if policies are in force.",
    ),
]
OneSex = Annotated[
    str, Arg(Option(SEXES), "hombres, mujeres o total (predeterminado).", "male, female or total (default).")
]
SkipBad = Annotated[
    bool,
    Arg(
        flag,
        "VERDADERO omite las filas con errores, con un aviso; si no, son un error.",
        "TRUE leaves bad rows out, with a warning; otherwise they are an error.",
    ),
]


def _lives(skip_bad: bool, records: Any, start: Any, end: Any, sex: str, durations: Any = (0, None)) -> Observations:
    try:
        lives = read_records(records, start, end, sex, durations[0], durations[1], insist=True)
        if not skip_bad:
            refuse_bad_rows(lives)
    except InputError as error:
        raise error.within("records") from None
    count, rows = len(lives.rejected), listing(lives.rejected)
    skipped = Text(f"Filas omitidas por errores: {count} ({rows}).", f"Bad rows left out: {count} ({rows}).")
    reasons = grouped(lives.rejected)
    announce(
        [
            *(skipped + " " + reason for reason in reasons[:1]),
            *(note for note in lives.notes if note not in reasons[:1]),
        ]
    )
    return lives


@formula(
    EXPERIENCE,
    "Defunciones y exposición exacta por edad, por vidas e importes, a partir de pólizas con fechas.",
    "Deaths and exact exposure by age, by lives and amounts, from policy records with dates.",
    example={"records": _RECORDS, "end": "2023-12-31"},
)
def POLICY_EXPOSURE(
    records: Records,
    start: Start = None,
    end: End = None,
    sex: OneSex = "total",
    skip_bad: SkipBad = False,
    from_duration: Annotated[
        int,
        Arg(
            whole(0, 100), "Cuenta solo desde esos años tras el alta.", "Counts only from that many years after entry."
        ),
    ] = 0,
    to_duration: Annotated[
        int,
        Arg(
            whole(0, 100), "Cuenta solo hasta esos años tras el alta.", "Counts only up to that many years after entry."
        ),
    ] = 0,
    output: Annotated[
        str,
        Arg(
            Option(Options({"table": ["tabla"], "rejected": ["rechazadas"]})),
            "tabla (predeterminado), o rechazadas: cada fila con error y su motivo.",
            "table (default), or rejected: each bad row and its reason.",
        ),
    ] = "table",
) -> Rows:
    lives = _lives(skip_bad or output == "rejected", records, start, end, sex, (from_duration, to_duration or None))
    if output == "rejected":
        return [["row", "reason"], *map(list, lives.rejected.items())]
    return table_rows(experience_by_age(lives).columns())


@formula(
    EXPERIENCE,
    "Estimador de Kaplan-Meier por edad, con entradas tardías y error estándar de Greenwood.",
    "The Kaplan-Meier estimate by age, with late entry and Greenwood's standard error.",
    example={"records": _RECORDS, "end": "2023-12-31"},
)
def KAPLAN_MEIER(
    records: Records, start: Start = None, end: End = None, sex: OneSex = "total", skip_bad: SkipBad = False
) -> Rows:
    return table_rows(kaplan_meier(_lives(skip_bad, records, start, end, sex)))


@formula(
    EXPERIENCE,
    "Muertes reales contra esperadas por banda de edad, por vidas e importes, con intervalos y credibilidad.",
    "Actual against expected deaths by age band, by lives and amounts, with intervals and credibility.",
    example={"experience": _EXPERIENCE, "table": "EMSSAH-97"},
)
def ACTUAL_EXPECTED(
    experience: Annotated[
        Experience,
        Arg(
            _experience,
            "El resultado de POLICY_EXPOSURE, o edad, defunciones y exposición.",
            "POLICY_EXPOSURE's output, or age, deaths and exposure.",
        ),
    ],
    table: Table,
    band: Annotated[int, Arg(whole(0, 150), "Años por banda; 10 si se omite.", "Years in a band; 10 if omitted.")] = 10,
    level: Annotated[
        float, Arg(number, "Nivel de confianza; 0.95 si se omite.", "Confidence level; 0.95 if omitted.")
    ] = 0.95,
    full_credibility: Annotated[
        float,
        Arg(
            number,
            "Muertes para credibilidad total; 1082 si se omite.",
            "Deaths for full credibility; 1082 if omitted.",
        ),
    ] = FULL_CREDIBILITY,
    year: Year = 0,
) -> Rows:
    options = band or 10, level or 0.95, full_credibility or FULL_CREDIBILITY, float(year) or None
    columns, notes = actual_against_expected(experience, table, *options)
    announce(notes)
    return table_rows(columns)
