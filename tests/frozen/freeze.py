"""Freezes the release that is checked out: `python -m tests.frozen.freeze NAME`. See README.md beside this file."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.support.calc import Calc
from tests.support.records import write_records
from vitalicia.actions import buttons
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.reports import write_report

STARTS = [0, 1, *range(5, 95, 5)]
# These draw no sheet in the workbook.
NO_SHEET = {"report_from_study", "verify_report", "export_table", "explain_error", "choose_language"}
STUDY = """format = 1
title = "Datos inventados"
language = "es"
seed = 5
inputs = [{ file = "conteos.csv", source = "Inventados a partir de México 2010" }]
data = { region = "Norte", year = 2019 }
closure = { method = "kannisto", last_age = 110 }
comparison = { male = "EMSSAH-97", female = "EMSSAM-97" }
forecast = { horizon = 20 }
interest = { rate = 0.035 }
risk = { lives = 200, scenarios = 500, level = 0.99 }
products = [
    { sex = "male", age = 65, amount = 96000, frequency = 12, spouse_share = 0.6, spouse_age = 62 },
    { sex = "female", age = 65, amount = 96000, table = "forecast", year = 2025 },
    { kind = "death", sex = "female", age = 40, amount = 500000, term = 20, table = "CNSF 2000-I" },
]
"""


def write_counts(path, regions):
    """Poisson deaths on Mexico's rates of 2010, which fall by 1.2 % a year until an epidemic in 2020."""
    random, lines = np.random.default_rng(2010), ["región,año,sexo,edad,defunciones,población"]
    labels = [*STARTS[:-1], f"{STARTS[-1]}+"]
    for region, (share, years) in regions.items():
        for year in years:
            for sex, word in (("male", "Hombres"), ("female", "Mujeres")):
                deaths, people = (np.add.reduceat(column, STARTS) for column in mexico_2010(sex)[1:])
                level = np.exp(-0.012 * (year - 2010) + 0.01 * random.standard_normal()) * (1.4 if year == 2020 else 1)
                living = np.round(share * people * 1.01 ** (year - 2010)).astype(int)
                died = random.poisson(living * level * deaths / people)
                lines += [f"{region},{year},{word},{a},{d},{p}" for a, d, p in zip(labels, died, living, strict=True)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def freeze_workbook(calc, work, out):
    pressed = set()

    def press(button, on=None, typed=None, **given):
        """Press with the sheet `on` active, then type beside some labels of the sheet that it made."""
        if on:
            calc.select(f"{on}!A1")
        finished, messages = calc.press(button, given)
        assert finished, messages
        pressed.add(button)
        labels = [row[0] for row in calc.get("A1:A40")] if typed else []
        for label, value in (typed or {}).items():
            calc.put(f"D{labels.index(label) + 1}", [[value]])
        return calc.look("document.CurrentController.ActiveSheet.Name")

    counts = write_counts(work / "conteos.csv", {"Norte": (0.05, range(2004, 2021)), "Sur": (0.02, [2020])})
    policies, own = work / "pólizas.csv", work / "propia.csv"
    policies.write_text("póliza;sexo;edad;importe\n007;H;65;90.000,5\nB-2;M;70;120000\n", encoding="utf-8")
    own.write_text("edad,qx\n" + "".join(f"{x},{min(0.006 * 1.1 ** (x - 60), 1):.6f}\n" for x in range(50, 115)))

    data = press("import_data", Files=[counts])
    press("all_states", data, Answers=["2020"])
    chosen = {"Año": 2018, "Sexo": "mujeres", "Método": "coale_demeny"}
    table = press("make_life_table", data, chosen, Answers=["Norte"])
    for button in ("check_quality", "compare_methods"):
        press(button, table)
    smooth = press("smooth", table, {"Método": "poisson"})
    forecast = press("make_forecast", table)
    press("renta_vitalicia", smooth, {"Edad de retiro": 67, "Tasa de interés": 0.04, "Pagos al año": 12})
    press("renta_vitalicia", forecast)
    press("make_longevity_cost", forecast)
    for button in ("make_pension_plan", "compare_with_table"):
        press(button, smooth)
    press("import_policies", Files=[policies])
    press("make_portfolio", smooth, Answers=["Pólizas"])
    press("renta_vitalicia", press("import_table", Files=[own]))
    press("study_experience", data, Files=[write_records(work / "registros.csv", count=400)])
    for button in ("list_standard_tables", "show_help"):
        press(button)
    calc.select(f"{smooth}!A1")
    calc.recalculate()
    calc.save(out / "libro.ods")
    press("export_values", Destination=out / "valores.xlsx")
    press("new_from_template", Destination=out / "plantilla.xlsx")
    assert pressed | NO_SHEET | {"make_report"} == {button.id for button in buttons()}, "a new button needs a line here"


def freeze(out):
    out.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        os.environ["VITALICIA_HOME"] = str(work / "home")
        with Calc(work / "calc", language="es", locale="es-MX") as calc:
            freeze_workbook(calc, work, work)
        for name in ("libro.ods", "valores.xlsx", "plantilla.xlsx"):
            shutil.copyfile(work / name, out / name)
        (work / "estudio.toml").write_text(STUDY, encoding="utf-8")
        write_report(work / "estudio.toml", out / "informe")


if __name__ == "__main__":
    freeze(Path(__file__).with_name(sys.argv[1]))
