"""A study, with its input files, from a workbook or from the bundled counts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from vitalicia.actions import known_labels as known
from vitalicia.actions import report_sheets as sheets
from vitalicia.actions.host import Host, Selection
from vitalicia.actions.pricing_basis import DEFAULT_TABLES, OTHER_SEX, RATE, looking_at
from vitalicia.actions.renta_vitalicia import BALANCE_NEEDED
from vitalicia.actions.report_sheets import Found
from vitalicia.actions.source import REGION, YEAR, Source, source_on
from vitalicia.data.catalogue import Catalogue, Region
from vitalicia.data.counts import Counts
from vitalicia.data.mexico_2010 import example_counts
from vitalicia.data.regions import NATION, STATES
from vitalicia.messages import Text, current_language, listing, wording
from vitalicia.messages.words import SEXES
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
    used: list[Found]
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
        return path

    def _counts(self) -> Counts:
        """The region's rows; all of them where the region is a sum of others."""
        frame = self.source.catalogue.counts.frame
        own = frame[frame["region"].isin([self.region.name, ""])]
        return Counts(own if set(self.region.series) <= set(own["quantity"]) else frame)

    def _product(self, sheet: Found, made: Results, folder: Path) -> dict[str, Any]:
        product = {"name": sheet.name, **sheets.product_section(sheet)}
        lives = [("", known.OWN_TABLE), ("spouse_", known.SPOUSE_TABLE)][: 1 + ("spouse_share" in product)]
        for prefix, label in lives:
            name, table = sheets.priced_on(self.host, sheet, label)
            if table is None:
                standard = made.sources.standard(name)
                product |= {f"{prefix}table": name, f"{prefix}sex": standard.sex if standard else "total"}
                continue
            sex = SEXES.find(sheet[label]) or "total"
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
        products = iter(results.products)
        for sheet in self.used:
            shown, sex = sheet.expectancy, sheet.sex or "total"
            if sheet.kind == "annuity":
                shown, noted = sheet[BALANCE_NEEDED], next(products).value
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
    found = sheets.our_sheets(host)
    lead = next((sheet for sheet in found if sheet.kind in ("smooth", "life_table")), None)

    def first(kind: str, matching: int) -> Found | None:
        same = (s for s in found if s.kind == kind and (not lead or s.subject[:matching] == lead.subject[:matching]))
        return next(same, None)

    life_table, smooth, forecast = first("life_table", 3), first("smooth", 3), first("forecast", 1)
    source = _source(host, lead or forecast, smooth or first("crude", 0))
    region = source.region(host)
    chosen = [sheet for sheet in (smooth or life_table, forecast) if sheet]
    settings: dict[str, Any] = {"language": current_language(), "inputs": [_input(host, source)]}
    settings |= _data(source, region, [sheet.sex for sheet in chosen])
    settings |= dict(sheets.table_sections(life_table, smooth)) | {"interest": {"rate": RATE}}
    if region.name in (NATION, *STATES, ""):
        settings["comparison"] = {
            key: _COMPARISON[key] for key in (sex.replace("total", "table") for sex in settings["data"]["sexes"])
        }
    if forecast:
        settings["forecast"] = sheets.forecast_section(forecast)
    order = host.sheet_names()
    annuities = sorted((sheet for sheet in found if sheet.kind == "annuity"), key=lambda one: order.index(one.name))
    return WorkbookStudy(host, source, region, [*chosen, *annuities], settings)


def _source(host: Host, lead: Found | None, with_counts: Found | None) -> Source:
    """The imported sheets; else the counts that a button copied onto its own sheet, as whose that sheet says."""
    if lead is None:
        return source_on(host)
    source = source_on(looking_at(host, Selection(lead.name)))
    if source.imported or not with_counts:
        return source
    frame = source_on(looking_at(host, Selection(with_counts.name))).catalogue.counts.frame
    pooled = lead.subject[1] != lead.subject[2]
    named = {
        "region": lead[REGION] or "",
        "sex": lead.sex or "total",
        "year": np.nan if pooled else lead[YEAR] or np.nan,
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


def _input(host: Host, source: Source) -> dict[str, Any]:
    """The files that were imported, and what was repaired on reading them, as their sheets still tell."""
    from vitalicia.study.schema import printable

    files, remarks = [], []
    for ref, _ in source.imported:
        rows = host.read(ref.sheet.name, 150)
        files += [row[0] for row in rows[1 : min(ref.row, 2)] if row and row[0]]
        beside = (cell for row in rows for cell in row[ref.width :])
        remarks += [printable(cell[2:], 1000) for cell in beside if isinstance(cell, str) and cell.startswith("• ")]
    origin = Text("Importado de ", "Imported from ") + listing(files) if files else Text("El libro", "The workbook")
    return {"file": str(DATA_NAME), "source": printable(origin, 600), "remarks": remarks[:100]}
