"""A study, with its input files, from a workbook or from the bundled counts."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import dropwhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.actions.host import Host, Selection
from vitalicia.actions.our_sheets import OurSheet, our_sheets
from vitalicia.actions.pension_study import pension_on
from vitalicia.actions.report_basis import COMPUTED, Signed, ask_signature, basis_to_sign
from vitalicia.actions.source import Source, looking_at, source_on
from vitalicia.actions.table_choice import DEFAULT_TABLES, OTHER_SEX, TableChoice, listed_under, priced_on
from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.counts import Counts
from vitalicia.data.mexico_2010 import example_counts
from vitalicia.data.regions import NATION, STATES
from vitalicia.formulas.display import DOUBT, FAILURE, REPAIR, notes_in
from vitalicia.messages import Text, current_language, listing, wording
from vitalicia.study.choices import Interest
from vitalicia.tables.generational import CohortTable, GenerationalTable
from vitalicia.tables.survival import Mortality, SurvivalTable
from vitalicia.workbooks.sheet import Ref, evaluate

if TYPE_CHECKING:
    from vitalicia.reports import Results

STUDY_NAME, DATA_NAME = Text("estudio.toml", "study.toml"), Text("datos.csv", "data.csv")
_INTRODUCTION = Text(
    "# Un estudio de Vitalicia: los datos y cada decisión de una nota técnica. Llene [signature], cambie lo que\n"
    "# necesite y use el botón «Informe de un estudio», o: vitalicia report {0} --out CARPETA\n",
    "# A Vitalicia study: the data and every choice behind a technical note. Fill in [signature], change what you\n"
    "# need, and use the “Report a study” button, or: vitalicia report {0} --out FOLDER\n",
)
_COMPARISON = {**DEFAULT_TABLES, "table": "CNSF 2000-I"}


def save_study(path: Path, settings: dict[str, Any]) -> None:
    """Check the settings as a study file's are checked, and write them with every default spelt out."""
    from vitalicia.study.choices import FORMAT, Study
    from vitalicia.study.schema import load, to_toml

    study = load(Study, {"format": FORMAT, **settings})
    path.write_bytes((str(_INTRODUCTION).format(path.name) + to_toml(study)).encode())


def _save_counts(path: Path, counts: Counts) -> None:
    from vitalicia.reports.exchange import save_rows

    save_rows(path, counts.rows(), "utf-8-sig")


def write_example_study(study: Path, data: Path, age: int, rate: float, income: float) -> None:
    """Mexico in 2010, with a renta vitalicia for each sex."""
    _save_counts(data, example_counts())
    source = wording("sheets.example_source")
    remark = Text(
        "La fuente ya prorrateó las edades no especificadas.", "The source had already prorated unknown ages."
    )
    settings = {
        "inputs": [{"file": data.name, "source": str(source), "remarks": [str(remark)]}],
        "data": {"year": 2010, "sexes": ["male", "female"]},
        "closure": {"method": "kannisto", "from_age": 90, "last_age": 110},
        "comparison": dict(DEFAULT_TABLES),
        "interest": {"rate": rate},
        "products": [{"sex": sex, "age": age, "amount": income} for sex in ("female", "male")],
    }
    save_study(study, settings)


@dataclass
class WorkbookStudy:
    """A study as a workbook has it. `files` write its inputs, by name."""

    host: Host
    signed: Signed
    files: dict[str, Callable[[Path], None]]
    settings: dict[str, Any]

    def write(self, folder: Path) -> Path:
        """Write the study and its files into an empty folder; returns the study's path."""
        from vitalicia.reports import compute, read_study

        path = folder / str(STUDY_NAME)
        for name, save in self.files.items():
            save(folder / name)
        save_study(path, self.settings)
        if not self.signed.valuations:
            return path
        made = compute(read_study(path), folder)
        for sheet in self.signed.valuations:
            section, write = {
                "annuity": ("products", self._product),
                "plan": ("plans", self._plan),
                "pension": ("pensions", self._pension),
            }[str(sheet.kind)]
            self.settings.setdefault(section, []).append(write(sheet, made, folder))
        if first := self.settings.get("products") or self.settings.get("plans"):
            self.settings["interest"]["rate"] = first[0].get("rate", 0)
        if {"forecast", "products"} <= self.settings.keys():
            self.settings["risk"] = {}
        save_study(path, self.settings)
        return path

    def _pension(self, sheet: OurSheet, made: Results, folder: Path) -> dict[str, Any]:
        def table_named(label: Text, sex: str, year: float | None) -> str:
            choice = listed_under(self.host, sheet, label)
            if isinstance(choice.source, str):
                return choice.name
            if (own := _same_as(choice.table, made)) and own[1] == sex:
                return own[0]
            return self._exported(choice, choice.table, sex, year, folder)

        return pension_on(sheet, table_named)

    def _product(self, sheet: OurSheet, made: Results, folder: Path) -> dict[str, Any]:
        return self._with_tables(sheet, _given(sheet.product()), made, folder)

    def _plan(self, sheet: OurSheet, made: Results, folder: Path) -> dict[str, Any]:
        return self._with_tables(sheet, _given(sheet.plan()), made, folder)

    def _with_tables(self, sheet: OurSheet, terms: dict[str, Any], made: Results, folder: Path) -> dict[str, Any]:
        for prefix in ["", "spouse_"][: 1 + bool(terms.get("spouse_share"))]:
            choice = priced_on(self.host, sheet, bool(prefix))
            name, table, sex = choice.name, choice.table, choice.sex or "total"
            if not isinstance(choice.source, str):
                own = _same_as(table, made)
                if not isinstance(table, SurvivalTable | CohortTable | GenerationalTable):
                    table = table.of_life(int(terms.get(f"{prefix}age", table.first_age)))
                name, sex = own or (self._exported(choice, table, sex, terms.get("year"), folder), sex)
            terms |= {f"{prefix}table": name, f"{prefix}sex": sex}
        return terms | {"name": sheet.name}

    def _exported(self, choice: TableChoice, table: Mortality, sex: str, year: float | None, folder: Path) -> str:
        """A table that the study does not make itself becomes one of its inputs."""
        from vitalicia.reports.exchange import export_table, over_a_lifetime

        tables, sheet = self.settings.setdefault("tables", []), choice.name.partition("!")[0]
        file = f"{Text('tabla', 'table')}-{len(tables) + 1}.xml"
        name = str(Text("Hoja ", "Sheet ") + sheet)
        name += f" ({len(tables) + 1})" if any(entry["name"] == name for entry in tables) else ""
        if isinstance(table, GenerationalTable):
            table = over_a_lifetime(table, int(year or table.base_year))
        export_table(table, folder / file, name, sex)
        tables.append({"name": name, **_table_entry(choice, file)})
        return name

    def differences(self, results: Results) -> Iterator[Text]:
        """Each sheet whose headline the note does not repeat, as when a formula or its data were changed by hand."""
        products, plans, pensions = iter(results.products), iter(results.plans), iter(results.pensions)
        computed = [one.sheet for one in self.signed.tables if one.sheet and one.sheet.kind in COMPUTED]
        for sheet in (*computed, *self.signed.valuations):
            shown, sex = sheet.headline, sheet.sex or "total"
            if sheet.kind == "annuity":
                noted = next(products).value
            elif sheet.kind == "plan":
                noted = float(next(plans).result.pension)
            elif sheet.kind == "pension":
                noted = next(pensions).result.pension or 0.0
            elif sheet.kind == "forecast" and sex in results.outlooks:
                noted = float(results.outlooks[sex].forecast.ex.values[0, 0])
            elif sheet.kind != "forecast" and sex in results.bases:
                noted = float(results.bases[sex].table.ex[0])
            else:
                continue
            if not (isinstance(shown, int | float) and math.isclose(shown, noted, rel_tol=1e-6)):
                seen = f"{shown:,.4f}" if isinstance(shown, int | float) else "—"
                yield wording("sheets.sheet_differs", name=sheet.name, seen=seen, noted=noted)


def _same_as(table: Mortality, made: Results) -> tuple[str, str] | None:
    own: list[tuple[str, str, Mortality]] = [("study", sex, basis.single) for sex, basis in made.bases.items()]
    own += [("forecast", sex, outlook.table) for sex, outlook in made.outlooks.items()]
    for name, sex, other in own:
        theirs = other.qx
        # The study's forecast runs on past a sheet's block, which is as good once it lasts a century.
        if theirs.ndim == table.qx.ndim == 2 and table.qx.shape[1] >= 100:
            theirs = theirs[: len(table.qx), : table.qx.shape[1]]
        alike = type(table) is type(other) and (table.first_age, table.qx.shape) == (other.first_age, theirs.shape)
        if alike and np.allclose(table.qx[:100], theirs[:100], rtol=1e-9, atol=0):
            return name, sex
    return None


def study_on(host: Host) -> WorkbookStudy:
    """Asks which basis is signed, and by whom."""
    signed = basis_to_sign(host)
    typed = ask_signature(host, signed)
    interest = {"rate": Interest().rate, **typed["interest"]}
    study = WorkbookStudy(host, signed, {}, {"language": current_language(), **typed, "interest": interest})
    (_from_tables if signed.is_given else _from_counts)(study)
    return study


def _from_tables(study: WorkbookStudy) -> None:
    """The note describes one year's rates. Prices are on the whole table, with its improvement or its selection."""
    from vitalicia.reports.exchange import export_table

    tables, inputs = study.signed.tables, []
    for count, choice in enumerate(tables, 1):
        file = f"{Text('base', 'basis')}-{count}.csv"
        table, which = _one_column(choice.table)
        study.files[file] = partial(export_table, table, name=choice.name, sex=choice.sex or "total")
        inputs.append(_table_entry(choice, file, which))
    study.settings |= {"inputs": inputs, "data": {"sexes": [choice.sex or "total" for choice in tables]}}
    study.settings["title"] = str(Text("Tabla de mortalidad: ", "Life table: ") + listing(one.name for one in tables))


def _one_column(table: Mortality) -> tuple[SurvivalTable, list[Text]]:
    if isinstance(table, SurvivalTable):
        return table, []
    if isinstance(table, GenerationalTable | CohortTable):
        year = table.base_year if isinstance(table, GenerationalTable) else table.first_year
        rates = table.in_years(year, year).values[:, 0]
        return replace(SurvivalTable(**table.parts()), qx=rates), [wording("sheets.described_in_year", year=str(year))]
    return table.of_life(table.first_age), [wording("sheets.described_from_age", age=table.first_age)]


def _table_entry(choice: TableChoice, file: str, more: Sequence[Text] = ()) -> dict[str, Any]:
    """Where a table comes from, and the warnings that its sheet shows."""
    from vitalicia.study.schema import printable

    if isinstance(choice.source, str):
        origin = Text("Tabla estándar ", "Standard table ") + choice.name
    else:
        origin = Text("Hoja del libro: ", "Sheet of the workbook: ") + choice.name
    lines = choice.statement.warnings if choice.statement else None
    marked = notes_in(row[0] for row in lines.values()) if isinstance(lines, Ref) else []
    doubts, repairs = ([one[1:].strip() for one in marked if one[0] in of] for of in ((FAILURE, DOUBT), (REPAIR,)))
    caption = [*filter(None, map(evaluate, choice.statement[:2]))] if choice.statement else []
    warnings, remarks = (
        [*dict.fromkeys(printable(note, 1000) for note in notes)][:100]
        for notes in ((*doubts, *choice.table.notes), (*more, *repairs))
    )
    source = printable(". ".join(map(str, (origin, *caption))), 600)
    return {"file": file, "source": source, "remarks": remarks, "warnings": warnings}


def _from_counts(study: WorkbookStudy) -> None:
    host, signed, settings = study.host, study.signed, study.settings
    lead, forecast = signed.sheet("smooth", "life_table"), signed.sheet("forecast")
    later = our_sheets(host)[::-1] if not lead else _from_sheet(host, lead)
    source = _source(host, lead or forecast, next((one for one in later if one.kind in ("smooth", "crude")), None))
    region = source.region(host)
    # The region's rows; all of them where the region is a sum of others.
    frame = source.catalogue.counts.frame
    own = frame[frame["region"].isin([region.name, ""])]
    counts = Counts(own if set(region.series) <= set(own["quantity"]) else frame)
    study.files[str(DATA_NAME)] = partial(_save_counts, counts=counts)
    settings |= {"inputs": [_input(source)]} | _data(source, region, [one.sex for one in signed.tables])
    if lead:
        names = ("repairs", "graduation", "closure") if lead.kind == "smooth" else ("repairs", "life_table")
        settings |= {name: _given(getattr(lead.study(), name)) for name in names}
    if region.name in (NATION, *STATES, ""):
        settings["comparison"] = {
            key: _COMPARISON[key] for key in (sex.replace("total", "table") for sex in settings["data"]["sexes"])
        }
    if forecast:
        settings["forecast"] = _given(forecast.study().forecast)


def _from_sheet(host: Host, first: OurSheet) -> list[OurSheet]:
    return list(dropwhile(lambda sheet: sheet.name != first.name, our_sheets(host)))


def _given(section: Any) -> dict[str, Any]:
    return {name: value for name, value in vars(section).items() if value is not None}


def _subject(sheet: OurSheet) -> tuple[Any, ...]:
    data = sheet.study().data
    return data.region, data.year, data.last_year or data.year


def _source(host: Host, lead: OurSheet | None, with_counts: OurSheet | None) -> Source:
    """The imported sheets; else the counts that a button copied onto its own sheet, as whose that sheet says."""
    if lead is None:
        return source_on(host)
    source = source_on(looking_at(host, Selection(lead.name)))
    if source.imported or source.is_copied or not with_counts:
        return source
    frame = source_on(looking_at(host, Selection(with_counts.name))).catalogue.counts.frame
    region, year, last_year = _subject(lead)
    named = {
        "region": region or "",
        "sex": lead.sex or "total",
        "year": np.nan if year != last_year else year or np.nan,
    }
    return replace(source, catalogue=Catalogue(Counts(frame.assign(**named))))


def _data(source: Source, region: Region, shown: list[str | None]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    held, years = region.sexes, source.years(region) or []
    if not region.has_counts:
        settings["graduation"] = {"method": "none"}
    sexes = [sex for sex in ("male", "female", "total") if sex in held and (sex in OTHER_SEX or sex in shown)]
    data: dict[str, Any] = {"sexes": sexes or ["total"]}
    if len(source.catalogue.regions()) > 1:
        data["region"] = region.name
    data |= dict(zip(("year", "last_year"), sorted({*years[:1], *years[-1:]}), strict=False))
    return {**settings, "data": data}


def _input(source: Source) -> dict[str, Any]:
    """The files that were imported, and what was repaired on reading them, as their sheets still tell."""
    from vitalicia.study.schema import printable

    counts = source.catalogue.counts
    files, remarks = counts.context.source * bool(source.imported), [printable(note, 1000) for note in counts.notes]
    origin = Text("Importado de ", "Imported from ") + listing(files) if files else Text("El libro", "The workbook")
    return {"file": str(DATA_NAME), "source": printable(origin, 600), "remarks": remarks[:100]}
