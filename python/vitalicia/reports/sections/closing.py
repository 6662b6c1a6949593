"""Limitations, the signing block and the audit trail."""

from __future__ import annotations

from collections.abc import Iterator

from vitalicia.forecast.history import ENOUGH_YEARS
from vitalicia.reports.audit import RECORD, STUDY_FOLDER, software
from vitalicia.reports.blocks import Block, Bullets, Column, Paragraph, Signing, Table, say
from vitalicia.reports.sections import common, forecast, valuation
from vitalicia.reports.sections.common import NoteInputs, grouped
from vitalicia.results import period
from vitalicia.study.results import Results
from vitalicia.study.schema import settings_of, toml_value

_ADULT = 20


def limitations(context: NoteInputs) -> Iterator[Block]:
    results = context.results
    found = {
        sex: [
            *([common.tests_outcome(basis)] if basis.failed else []),
            *common.quality_outcome(basis),
            *(forecast.backtest_warning(results, sex) if results.outlooks else ()),
        ]
        for sex, basis in results.bases.items()
    }
    yield Bullets([*common.doubts(results), *grouped(found), *_crossing(results), *_general(results)])


def _crossing(results: Results) -> Iterator[str]:
    """Each sex is graduated and closed by itself, so the two may cross."""
    if {"male", "female"} <= results.bases.keys():
        men, women = (results.bases[sex].table for sex in ("male", "female"))
        theirs = dict(zip(women.ages.start.tolist(), women.qx.tolist(), strict=True))
        pairs = zip(men.ages.start.tolist(), men.qx.tolist(), strict=True)
        if ages := [age for age, q in pairs if age >= _ADULT and q < theirs.get(age, 0) < 1]:
            span = period(ages)
            yield say(
                f"En algunas edades adultas ({span}) la mortalidad de las mujeres supera a la de los hombres. Cada "
                "sexo se trata por separado, y el cruce puede deberse al método o a los datos.",
                f"At some adult ages ({span}) women's mortality exceeds men's. Each sex is treated by itself, and the "
                "crossing may come of the method or of the data.",
            )


def _general(results: Results) -> Iterator[str]:
    first = next(iter(results.bases.values()))
    yield say(
        "La tabla describe a la población de los datos en su periodo. Asegurados y pensionados suelen tener otra "
        "mortalidad, y un año atípico, como uno de epidemia, no representa a los demás.",
        "The table describes the population of the data in their period. Insured lives and pensioners usually have "
        "other mortality, and an unusual year, such as one of epidemic, does not stand for the rest.",
    )
    if first.counts:
        yield say(
            "No se corrigió el subregistro de defunciones ni la omisión censal, más allá de lo que haya hecho la "
            "fuente.",
            "Unregistered deaths and census undercount were not corrected for, beyond whatever the source did.",
        )
    if first.counts and first.graduation and not first.counts.ages.is_single:
        yield say(
            "Los datos vienen en grupos de edad: el detalle por edad simple lo aporta el método.",
            "The data come in age groups: the detail by single age is the method's.",
        )
    if first.closure or first.table.ages.is_open:
        ages = {
            sex: str(one.closure.from_age if one.closure else one.table.ages.start[-1])
            for sex, one in results.bases.items()
        }
        age = ages[first.sex] if len(set(ages.values())) == 1 else common.for_sexes(ages)
        yield say(
            f"Desde la edad {age}, la mortalidad por edad es un supuesto del modelo y no una observación.",
            f"From age {age}, mortality by age is an assumption of the model and not an observation.",
        )
    yield from valuation.static_warning(results)
    if results.outlooks:
        years = min(len(outlook.forecast.history.years) for outlook in results.outlooks.values())
        short = say(f" Descansa en solo {years} años de datos.", f" It rests on only {years} years of data.")
        yield say(
            "La proyección extrapola el pasado, y sus intervalos no cubren el error de haber elegido mal el modelo.",
            "The forecast extrapolates the past, and its intervals do not cover the error of choosing the wrong model.",
        ) + (short if years < ENOUGH_YEARS else "")
    else:
        yield say("El estudio no proyecta la mortalidad.", "The study does not forecast mortality.")
    if results.products or results.study.interest:
        yield say(
            "Los valores suponen una tasa de interés constante y no incluyen gastos, impuestos ni márgenes de "
            "seguridad.",
            "The values assume a constant rate of interest, and include no expenses, taxes or safety margins.",
        )
    yield say(
        "Esta nota no sustituye las tablas ni los métodos que la regulación exija, y ninguna autoridad la avala por "
        "haberse hecho con Vitalicia.",
        "This note does not replace any table or method that regulation requires, and no authority endorses it for "
        "having been made with Vitalicia.",
    )


def signature(context: NoteInputs) -> Iterator[Block]:
    signing = context.results.study.signature
    yield Signing(
        [
            (say("Nombre de quien firma", "Name of the signing actuary"), signing.name),
            (say("Cédula profesional", "Licence number"), signing.licence),
            (say("Institución", "Organisation"), signing.organisation),
            (say("Lugar", "Place"), signing.place),
            (say("Firma", "Signature"), ""),
            (say("Fecha", "Date"), signing.date),
        ]
    )


def audit_trail(context: NoteInputs) -> Iterator[Block]:
    study, versions = context.results.study, software()
    made = "Vitalicia {vitalicia} (Python {python}, NumPy {numpy}, SciPy {scipy})".format(**versions)
    yield Paragraph(
        say(
            f"Calculado con {made} y la semilla {study.seed}. La carpeta del informe lleva en «{STUDY_FOLDER}» una "
            f"copia del estudio ({context.study_name}) y de sus insumos, y en «{RECORD}» cada cifra sin redondear. En "
            "cualquier equipo, «vitalicia verify CARPETA» repite el cálculo y señala el archivo o la cifra que haya "
            "cambiado.",
            f"Computed with {made} and seed {study.seed}. The report's folder holds a copy of the study "
            f"({context.study_name}) and its inputs in “{STUDY_FOLDER}”, and every figure unrounded in “{RECORD}”. On "
            "any machine, “vitalicia verify FOLDER” repeats the calculation and names any file or figure that has "
            "changed.",
        )
    )
    yield Table(
        say("Huella de cada insumo.", "The fingerprint of each input."),
        [
            Column(say("Archivo", "File"), list(context.files), wide=True),
            Column("Bytes", [found["bytes"] for found in context.files.values()], 0),
            Column("SHA-256", [found["sha256"] for found in context.files.values()], code=True),
        ],
    )
    # Credits and the signature are printed elsewhere, and move no figure.
    settings = [
        (
            header,
            ";  ".join(
                f"{name}\u00a0=\u00a0{toml_value(value)}"
                for name, value in keys.items()
                if name not in ("source", "remarks", "title")
            ),
        )
        for header, keys in settings_of(study)
        if keys and header != "[signature]"
    ]
    yield Table(
        say(
            "Parámetros del estudio, incluidos los que tomaron su valor por omisión.",
            "The study's parameters, including those left at their defaults.",
        ),
        [
            Column(say("Sección", "Section"), [header for header, _ in settings], code=True),
            Column(say("Valores", "Values"), [words for _, words in settings], wide=True, code=True),
        ],
    )
