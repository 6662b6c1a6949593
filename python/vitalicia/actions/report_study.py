"""A study, with its input files, from a workbook or from the bundled counts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.actions.host import Host, Selection
from vitalicia.actions.our_sheets import OurSheet, our_sheets
from vitalicia.actions.pension_study import pension_on
from vitalicia.actions.source import Source, looking_at, source_on
from vitalicia.actions.table_choice import DEFAULT_TABLES, OTHER_SEX, listed_under, priced_on
from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.counts import Counts
from vitalicia.data.mexico_2010 import example_counts
from vitalicia.data.regions import NATION, STATES
from vitalicia.messages import Text, current_language, listing, wording
from vitalicia.study.choices import Interest
from vitalicia.tables.generational import CohortTable, GenerationalTable
from vitalicia.tables.survival import Mortality, SurvivalTable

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
    """A study as a workbook has it. `used` are the sheets whose figures the note should repeat."""

    host: Host
    source: Source
    region: Region
    used: list[OurSheet]
    settings: dict[str, Any] = field(default_factory=dict)

    def write(self, folder: Path) -> Path:
        """Write the study and its files into an empty folder; returns the study's path."""
        path = folder / str(STUDY_NAME)
        _save_counts(folder / str(DATA_NAME), self._counts())
        save_study(path, self.settings)
        if annuities := [sheet for sheet in self.used if sheet.kind == "annuity"]:
            from vitalicia.reports import compute, read_study

            made = compute(read_study(path), folder)
            products = [self._product(sheet, made, folder) for sheet in annuities]
            self.settings |= {"interest": {"rate": products[0].get("rate", 0)}, "products": products}
            self.settings |= {"risk": {}} if "forecast" in self.settings else {}
            save_study(path, self.settings)
        if sheets := [sheet for sheet in self.used if sheet.kind == "pension"]:
            self.settings["pensions"] = self._pensions(sheets, path)
            save_study(path, self.settings)
        return path

    def _pensions(self, sheets: list[OurSheet], path: Path) -> list[dict[str, Any]]:
        from vitalicia.reports import compute, read_study

        made = compute(replace(read_study(path), products=(), risk=None), path.parent)

        def table_named(sheet: OurSheet, label: Text, sex: str, year: float | None) -> str:
            choice = listed_under(self.host, sheet, label)
            if isinstance(choice.source, str):
                return choice.name
            if (own := _same_as(choice.table, made)) and own[1] == sex:
                return own[0]
            return self._exported(choice.name.partition("!")[0], choice.table, sex, year, path.parent)

        return [pension_on(sheet, partial(table_named, sheet)) for sheet in sheets]

    def _counts(self) -> Counts:
        """The region's rows; all of them where the region is a sum of others."""
        frame = self.source.catalogue.counts.frame
        own = frame[frame["region"].isin([self.region.name, ""])]
        return Counts(own if set(self.region.series) <= set(own["quantity"]) else frame)

    def _product(self, sheet: OurSheet, made: Results, folder: Path) -> dict[str, Any]:
        product = {"name": sheet.name, **_given(sheet.product())}
        lives = ["", "spouse_"][: 1 + bool(product["spouse_share"])]
        for prefix in lives:
            choice = priced_on(self.host, sheet, bool(prefix))
            name, table, sex = choice.name.partition("!")[0], choice.table, choice.sex or "total"
            if isinstance(choice.source, str):
                product |= {f"{prefix}table": name, f"{prefix}sex": sex}
                continue
            own = _same_as(table, made)
            if not isinstance(table, SurvivalTable | CohortTable | GenerationalTable):
                table = table.of_life(int(product.get(f"{prefix}age", table.first_age)))
            name, sex = own or (self._exported(name, table, sex, product.get("year"), folder), sex)
            product |= {f"{prefix}table": name, f"{prefix}sex": sex}
        return product

    def _exported(self, sheet: str, table: Mortality, sex: str, year: float | None, folder: Path) -> str:
        """A table that the study does not make itself becomes one of its inputs."""
        from vitalicia.reports.exchange import export_table, over_a_lifetime

        tables = self.settings.setdefault("tables", [])
        file = f"{Text('tabla', 'table')}-{len(tables) + 1}.xml"
        name = str(Text("Hoja ", "Sheet ") + sheet)
        name += f" ({len(tables) + 1})" if any(entry["name"] == name for entry in tables) else ""
        if isinstance(table, GenerationalTable):
            table = over_a_lifetime(table, int(year or table.base_year))
        export_table(table, folder / file, name, sex)
        tables.append(
            {"name": name, "file": file, "source": str(Text("Hoja del libro: ", "Sheet of the workbook: ") + sheet)}
        )
        return name

    def differences(self, results: Results) -> Iterator[Text]:
        """Each sheet whose headline the note does not repeat, as when a formula or its data were changed by hand."""
        products, pensions = iter(results.products), iter(results.pensions)
        for sheet in self.used:
            shown, sex = sheet.headline, sheet.sex or "total"
            if sheet.kind == "annuity":
                noted = next(products).value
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
    """The region and years are the active sheet's, or else the last such sheet's; the other sheets must share them."""
    selection = host.selection()
    found = sorted(our_sheets(host), key=lambda sheet: bool(selection and sheet.name == selection.sheet))[::-1]
    lead = next((sheet for sheet in found if sheet.kind in ("smooth", "life_table")), None)

    def first(kind: str, matching: int) -> OurSheet | None:
        same = (
            s for s in found if s.kind == kind and (not lead or _subject(s)[:matching] == _subject(lead)[:matching])
        )
        return next(same, None)

    life_table, smooth, forecast = first("life_table", 3), first("smooth", 3), first("forecast", 1)
    source = _source(host, lead or forecast, smooth or first("crude", 0))
    region = source.region(host)
    chosen = [sheet for sheet in (smooth or life_table, forecast) if sheet]
    settings: dict[str, Any] = {"language": current_language(), "inputs": [_input(source)]}
    settings |= _data(source, region, [sheet.sex for sheet in chosen])
    settings |= _table_sections(life_table, smooth) | {"interest": {"rate": Interest().rate}}
    if region.name in (NATION, *STATES, ""):
        settings["comparison"] = {
            key: _COMPARISON[key] for key in (sex.replace("total", "table") for sex in settings["data"]["sexes"])
        }
    if forecast:
        settings["forecast"] = _given(forecast.study().forecast)
    order = host.sheet_names()
    priced = sorted((one for one in found if one.kind in ("annuity", "pension")), key=lambda one: order.index(one.name))
    return WorkbookStudy(host, source, region, [*chosen, *priced], settings)


def _given(section: Any) -> dict[str, Any]:
    return {name: value for name, value in vars(section).items() if value is not None}


def _subject(sheet: OurSheet) -> tuple[Any, ...]:
    data = sheet.study().data
    return data.region, data.year, data.last_year or data.year


def _table_sections(life_table: OurSheet | None, smooth: OurSheet | None) -> dict[str, Any]:
    lead = smooth or life_table
    study = lead and lead.study()
    names = ("repairs", "graduation", "closure") if smooth else ("repairs", "life_table")
    return {name: _given(getattr(study, name)) for name in names if study}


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
