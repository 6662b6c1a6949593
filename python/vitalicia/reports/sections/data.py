"""Where the data come from, what was done to them, and how far they can be trusted."""

from __future__ import annotations

from collections.abc import Iterator

from vitalicia.data.catalogue import ADDITIVE
from vitalicia.data.counts import Counts
from vitalicia.data.extract import quantity_name
from vitalicia.data.quality import VERDICTS, Check
from vitalicia.messages import wording
from vitalicia.messages.words import capital
from vitalicia.reports.blocks import Block, Bullets, Column, Heading, Paragraph, Table, Tone, joined, say, shown
from vitalicia.reports.sections.common import NoteInputs, Row, by_sex, check_name, grouped, remedy, sex_title
from vitalicia.results import period

_WORST_FIRST = ("poor", "caution", "good", "unknown")


def sources(context: NoteInputs) -> Iterator[Block]:
    results = context.results
    study, read = results.study, (*results.sources.inputs, *results.sources.tables)
    entries = (*study.inputs, *study.tables)
    files = [entry.file for entry in entries]
    yield Table(
        str(wording("note.files")),
        [
            Column(say("Archivo", "File"), files, wide=max(map(len, files)) > 34),
            Column(say("Contenido", "Contents"), list(map(_contents, read)), wide=True),
            Column(
                say("Fuente", "Source"), [one.source or say("No indicada", "Not stated") for one in entries], wide=True
            ),
        ],
    )
    counts = {sex: basis.counts for sex, basis in results.bases.items() if basis.counts}
    if counts:
        rows: list[Row] = [
            (say("Defunciones", "Deaths"), 0, lambda sex: float(counts[sex].deaths.sum())),
            (
                say("De ellas, de edad no especificada", "Of which, of unknown age"),
                0,
                lambda sex: counts[sex].unknown_deaths,
            ),
            (say("Años-persona", "Person-years"), 0, lambda sex: float(counts[sex].population.sum())),
            (
                say("De ellos, de edad no especificada", "Of which, of unknown age"),
                0,
                lambda sex: counts[sex].unknown_population,
            ),
            (say("Edades o grupos de edad", "Ages or age groups"), 0, lambda sex: len(counts[sex].ages)),
        ]
        caption = say("Datos con que se construye la tabla", "The counts behind the table")
        yield Table(caption + (results.subject and f": {results.subject}") + ".", by_sex("", counts, rows))
    yield Heading(say("Ajustes y supuestos sobre los datos", "Repairs to the data, and assumptions"))
    repairs = grouped({sex: one.repairs for sex, one in results.bases.items()})
    repairs += [f"{entry.file}: {remark}" for entry in entries for remark in entry.remarks or ()]
    yield Bullets(repairs) if repairs else Paragraph(say("No se hizo ningún ajuste.", "No repair was made."))


def _contents(counts: Counts) -> str:
    lines = []
    for quantity, part in counts.frame.groupby("quantity", sort=False):
        known = sorted(set(part["year"].dropna().astype(int)))
        years = joined(known) if 1 < len(known) < 4 else period(known)
        regions = part["region"].nunique()
        about = [years, say(f"{regions} regiones", f"{regions} regions") if regions > 1 else ""]
        # A sum of several years' populations would mean nothing.
        summed = quantity in ADDITIVE and (quantity != "population" or len(known) < 2)
        total = f": {shown(float(part['value'].sum()), 0)}" if summed else ""
        name = say("mejora", "improvement") if quantity == "improvement" else str(quantity_name(str(quantity)))
        lines.append(", ".join([name, *filter(None, about)]) + total)
    return "\n".join(lines) if len(lines) < 5 else ", ".join(line.partition(",")[0] for line in lines)


def quality(context: NoteInputs) -> Iterator[Block]:
    checks = {
        sex: {one.key: one for one in basis.checks} for sex, basis in context.results.bases.items() if basis.checks
    }
    if not checks:
        return
    keys = dict.fromkeys(key for found in checks.values() for key in found)
    worst = [min((found[key] for found in checks.values() if key in found), key=_rank) for key in keys]
    counted = [
        f"{count} {words}"
        for verdict, words in (
            ("good", say("sin problema", "with no trouble")),
            ("caution", say("con precaución", "calling for caution")),
            ("poor", say("con resultado deficiente", "poor")),
            ("unknown", say("sin medir", "not measured")),
        )
        if (count := sum(check.verdict == verdict for check in worst))
    ]
    yield Paragraph(
        say(f"Se hicieron {len(worst)} revisiones: ", f"{len(worst)} checks were made: ")
        + joined(counted)
        + "."
        + (
            say(" El resultado es el del sexo peor evaluado.", " The verdict is that of the sex that fares worst.")
            if len(checks) > 1
            else ""
        )
    )
    places = [0 if key.startswith("deaths") else 3 if key == "old_age_rate" else 2 for key in keys]
    tones: list[Tone] = [check.verdict for check in worst]
    yield Table(
        say("Revisiones de la calidad de los datos.", "Checks of data quality."),
        [
            Column(say("Revisión", "Check"), [str(check.title) for check in worst], wide=True),
            *(
                Column(sex_title(sex), [found[key].value if key in found else None for key in keys], places)
                for sex, found in checks.items()
            ),
            Column(say("Resultado", "Verdict"), [str(VERDICTS[check.verdict]) for check in worst], tones=tones),
        ],
    )
    meanings: dict[str, list[str]] = {}
    for check in sorted(worst, key=_rank):
        if check.verdict != "good":
            basis = next(one for one in context.results.bases.values() if check in one.checks)
            meanings.setdefault(str(check.meaning.stated) + remedy(check, basis), []).append(check_name(check))
    if meanings:
        yield Bullets([f"{capital(joined(titles))}. {meaning}" for meaning, titles in meanings.items()])


def _rank(check: Check) -> int:
    return _WORST_FIRST.index(check.verdict)
