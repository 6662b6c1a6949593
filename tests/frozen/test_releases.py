"""What users stored with each release opens, recalculates and verifies today."""

import re
import shutil
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from tests.support.calc import Calc
from tests.support.fake_host import FakeHost
from tests.support.shared import ROOT
from vitalicia.actions import press
from vitalicia.actions.host import Selection
from vitalicia.reports import read_study, verify_report
from vitalicia.reports.audit import read_record
from vitalicia.reports.corrections import since
from vitalicia.reports.cross_check import contradicted
from vitalicia.workbooks.template import template_path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/libro.ods"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)

# The figure of a report that each sheet is like, by the start of its name. Any other must keep its values exactly.
LIKE = {
    "graduation_female": ("Ambos", "Hombres", "Mujeres", "Comparación", "Tabla de vida", "Tasas y", "Tasas graduadas"),
    "life_table_female": ("Suavizado", "Comparar tablas", "Tabla propia"),
    "forecast_female": ("Proyección", "Tasas proyectadas", "Tablas proyectadas", "Parámetros del modelo", "Ajuste"),
    "products": ("Renta vitalicia", "Costo de longevidad", "Plan de pensiones", "Cartera", "Reservas"),
    "risk": ("Riesgo de longevidad",),
}
LAWS = ("Comparación (2)", "Tasas y residuos")
HEADLINES = ("Esperanza de vida", "Saldo necesario", "Precio de", "Reserva")


@cache
def stored(path):
    """Each sheet as a host reads it."""
    book = CalamineWorkbook.from_path(path)
    sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    return {name: [[None if cell == "" else cell for cell in row] for row in rows] for name, rows in sheets.items()}


def filled(rows):
    return {(y, x): cell for y, row in enumerate(rows) for x, cell in enumerate(row) if cell is not None}


def numbers(rows):
    return {at: float(cell) for at, cell in filled(rows).items() if isinstance(cell, int | float)}


def beside(rows, label):
    return next(row[3] for row in rows if len(row) > 3 and str(row[0]).startswith(label) and row[3] is not None)


@cache
def corrected(release, sheet):
    record = read_record(release / "informe")
    study = read_study(release / "informe" / record["study"])
    later = since(record, study) + since(record, replace(study, graduation=replace(study.graduation, method="poisson")))
    return any(one.can_move(figure) for one in later for figure, names in LIKE.items() if sheet.startswith(names))


def as_stored(release, sheet, label):
    figure = beside(stored(release / "libro.ods")[sheet], label)
    return pytest.approx(figure, rel=0.01 if corrected(release, sheet) else 1e-6)


def test_the_workbook_recalculates_in_calc_to_its_stored_values(release, tmp_path):
    with Calc(tmp_path / "calc", language="es", locale="es-MX") as calc:
        calc.open(shutil.copy(release / "libro.ods", tmp_path))
        calc.recalculate()
        assert calc.engines()
        shown = calc.sheets()
    assert list(shown) == list(stored(release / "libro.ods"))
    for name, rows in stored(release / "libro.ods").items():
        assert [at for at, cell in filled(shown[name]).items() if isinstance(cell, dict)] == [], name
        then, now = numbers(rows), numbers(shown[name])
        assert then.keys() <= now.keys(), name
        gaps = {at: abs(now[at] - cell) / max(abs(cell), 1e-4) for at, cell in then.items()}
        if not corrected(release, name):
            # A law's optimiser stops at slightly different places on different processors.
            assert [at for at, gap in gaps.items() if gap > (1e-3 if name.startswith(LAWS) else 1e-5)] == [], name
        elif gaps:
            headlines = [gap for (y, x), gap in gaps.items() if x == 3 and str(rows[y][0]).startswith(HEADLINES)]
            assert max([np.median(list(gaps.values())), *headlines]) < 0.01, name


@pytest.fixture(params=["libro.ods", "valores.xlsx"])
def pressed(release, request, tmp_path, monkeypatch):
    """Presses a button with an old sheet active; returns the host, and the first sheet that it drew."""
    monkeypatch.setenv("VITALICIA_LANG", "es")

    def run(button, sheet, *answers):
        host = FakeHost(stored(release / request.param), Selection(sheet), destination=tmp_path / "nota.pdf")
        host.answers = list(answers)
        assert press(button, host), (host.failures, host.questions)
        return host, host.drawn and host.rows[host.drawn[0].name]

    return run


def test_smooth_takes_the_region_year_and_sex_of_an_old_life_table(release, pressed):
    _, rows = pressed("smooth", "Tabla de vida")
    assert [beside(rows, label) for label in ("Región", "Año", "Sexo")] == ["Norte", 2018, "mujeres"]
    old = beside(stored(release / "libro.ods")["Tabla de vida"], "Esperanza de vida")
    assert beside(rows, "Esperanza de vida") == pytest.approx(old, abs=0.05)


@pytest.mark.parametrize(("sheet", "priced"), [("Proyección", 2), ("propia unisex", 3)])
def test_renta_vitalicia_prices_on_an_old_forecast_or_own_table(release, pressed, sheet, priced):
    old = stored(release / "libro.ods")[f"Renta vitalicia ({priced})"]
    _, rows = pressed("renta_vitalicia", sheet)
    assert beside(rows, "Tabla del titular") == sheet
    # The year of retirement starts at today's, and each year of improvement adds under 0.5 %.
    years = beside(rows, "Año del retiro") - beside(old, "Año del retiro") if sheet == "Proyección" else 0
    rise = beside(rows, "Saldo necesario") / beside(old, "Saldo necesario") - 1
    assert -1e-6 < rise < 1e-6 + 0.005 * years or (corrected(release, "Renta vitalicia") and abs(rise) < 0.01)


def test_renta_vitalicia_prices_on_an_old_smoothed_table(release, pressed):
    old = stored(release / "libro.ods")["Suavizado"]
    top = next(at for at, row in enumerate(old) if row[0] == "age")
    alive = np.array([row[old[top].index("lx")] for row in old[top + 1 + 65 :]])
    _, rows = pressed("renta_vitalicia", "Suavizado")
    assert beside(rows, "Tabla del titular") == "Suavizado"
    assert beside(rows, "Precio de 1") == pytest.approx(alive[1:] @ 1.035 ** -np.arange(1, len(alive)) / alive[0])


@pytest.mark.parametrize("pressed", ["libro.ods"], indirect=True)
def test_the_report_button_repeats_the_old_sheets(release, pressed, tmp_path):
    host, _ = pressed("make_report", "Suavizado", "Suavizado: Norte, 2018, mujeres")
    (path,) = tmp_path.rglob("audit.json")
    record = read_record(path.parent)
    chosen, values = record["parameters"], record["values"]
    assert (chosen["data"]["year"], chosen["graduation"]["method"]) == (2018, "poisson")
    assert (chosen["forecast"]["exclude"], chosen["products"][0]["sex"]) == ([2020], "female")
    assert values["e0_female"] == as_stored(release, "Suavizado", "Esperanza de vida")
    assert record["tables"]["forecast_female"]["e0"][0] == as_stored(release, "Proyección", "Esperanza de vida")
    annuities = ["Renta vitalicia", "Renta vitalicia (2)"]
    assert values["plan_1_pension"] == as_stored(release, "Plan de pensiones", "Pensión del primer año")
    assert "«Renta vitalicia (3)» no entró" in host.told[0]
    for number, sheet in enumerate(annuities, 1):
        assert values[f"product_{number}_value"] == as_stored(release, sheet, "Saldo necesario")
    if not any(corrected(release, sheet) for sheet in ("Suavizado", "Proyección", *annuities)):
        assert "donde la nota da" not in host.told[0]


def test_the_report_button_signs_an_old_own_table(release, pressed, tmp_path):
    pressed("make_report", "Renta vitalicia (3)", "propia unisex: propia")
    (path,) = tmp_path.rglob("audit.json")
    value = read_record(path.parent)["values"]["product_1_value"]
    assert value == as_stored(release, "Renta vitalicia (3)", "Saldo necesario")


def test_the_export_has_the_workbooks_values_and_no_formula(release):
    exported, workbook = stored(release / "valores.xlsx"), stored(release / "libro.ods")
    assert list(exported) == list(workbook)
    for name, rows in workbook.items():
        assert numbers(exported[name]) == pytest.approx(numbers(rows), rel=1e-12), name
    with zipfile.ZipFile(release / "valores.xlsx") as package:
        assert not any(re.search(rb"<f[ >]", package.read(name)) for name in package.namelist() if "sheets/" in name)


def test_todays_template_has_the_old_ones_documented_names_paste_areas_and_results(release):
    def named(path):
        book = openpyxl.load_workbook(path, read_only=True, data_only=True)
        book.close()
        return {name: next(iter(one.destinations), None) for name, one in book.defined_names.items()}

    def figures(path, sheet, address):
        left, top, right, bottom = openpyxl.utils.range_boundaries(address)
        return numbers(row[left - 1 : right] for row in stored(path)[sheet][top - 1 : bottom])

    old, new = release / "plantilla.xlsx", template_path("es")
    then, now = named(old), named(new)
    manual = (ROOT / "docs" / "workbook.md").read_text(encoding="utf-8")
    documented = [name for name in then if f"`{name}`" in manual]
    assert len(documented) > 50
    for name in documented:
        assert figures(new, *now[name]) == pytest.approx(figures(old, *then[name]), rel=1e-9), name
    assert all(now[name] == then[name] for name in ("deaths", "population", "state_deaths", "state_population"))


def test_the_report_verifies_or_names_the_corrections_that_moved_it(release):
    found = verify_report(release / "informe")
    assert found.changes == ()
    assert found.holds or found.corrections
    assert not list(contradicted(release / "informe", read_record(release / "informe"), []))
    assert found.files == 16
    assert found.figures > 8000


def test_nothing_of_the_machine_that_froze_it_is_inside(release):
    for path in (path for path in release.rglob("*") if path.is_file()):
        parts = [path.read_bytes()]
        if path.suffix == ".pdf":
            parts = [
                str(PdfReader(path).metadata).encode(),
                *(p.extract_text().encode() for p in PdfReader(path).pages),
            ]
        elif zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as package:
                parts = [package.read(name) for name in package.namelist() if not name.endswith(".png")]
        private = rb"file:|/(tmp|work|home|root|Users)/|\\Users\\|(creator|ModifiedBy)>(?!Vitalicia)[^<]"
        assert not [part[:60] for part in parts if re.search(private, part.replace(b"creator><", b""))], path.name
