"""Limitations, the signing block and the audit trail."""

from __future__ import annotations

from collections.abc import Iterator

from vitalicia.forecast.history import ENOUGH_YEARS
from vitalicia.messages import wording
from vitalicia.reports.audit import RECORD, STUDY_FOLDER, software
from vitalicia.reports.blocks import Block, Bullets, Column, Paragraph, Signing, Table, say
from vitalicia.reports.sections import common, forecast, pensions, valuation
from vitalicia.reports.sections.common import NoteInputs, grouped
from vitalicia.reports.sections.parameters import parameters
from vitalicia.results import period
from vitalicia.study.results import Results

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
            yield str(wording("note.sexes_cross", span=span))


def _general(results: Results) -> Iterator[str]:
    first = next(iter(results.bases.values()))
    yield str(wording("note.limit_population"))
    if first.counts:
        yield str(wording("note.limit_registration"))
    if first.counts and first.graduation and not first.counts.ages.is_single:
        yield str(wording("note.limit_groups"))
    if first.closure or first.table.ages.is_open:
        ages = {
            sex: str(one.closure.from_age if one.closure else one.table.ages.start[-1])
            for sex, one in results.bases.items()
        }
        age = ages[first.sex] if len(set(ages.values())) == 1 else common.for_sexes(ages)
        yield str(wording("note.limit_old_ages", age=age))
    yield from valuation.static_warning(results)
    if results.outlooks:
        years = min(len(outlook.forecast.history.years) for outlook in results.outlooks.values())
        short = say(f" Descansa en solo {years} años de datos.", f" It rests on only {years} years of data.")
        yield str(wording("note.limit_forecast")) + (short if years < ENOUGH_YEARS else "")
    else:
        yield say("El estudio no proyecta la mortalidad.", "The study does not forecast mortality.")
    if results.study.is_priced:
        is_loaded = any(one.result.rules.loading for one in results.pensions)
        yield str(wording("note.limit_values") + (" " + wording("pensions.but_loaded") if is_loaded else ""))
    yield from pensions.uncertified(results)
    yield str(wording("note.limit_regulation"))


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
        str(
            wording(
                "note.audit_trail",
                made=made,
                seed=study.seed,
                study_name=context.study_name,
                study_folder=STUDY_FOLDER,
                record=RECORD,
            )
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
    headings, words = zip(*parameters(study), strict=True)
    columns = Column(say("Paso", "Step"), headings), Column(say("Decisiones", "Choices"), words, wide=True)
    yield Table(str(wording("note.parameters")), columns)
