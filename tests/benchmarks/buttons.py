"""Every button in a real Calc window, and the national forecast's workbook opened and edited.

Time runs until Calc is idle again. Each row also gives the processor time of Calc and its engines together, which
depends less on what else the machine is doing.
"""

import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from tests.benchmarks.measure import Measure
from tests.hosts.calc.test_buttons import ANSWERS, EARLIER
from tests.hosts.calc.test_checking import SHORT
from tests.support.calc_window import calc_window
from tests.support.records import write_records
from tests.support.shared import shared
from vitalicia.actions import buttons

BUTTON, OPENING, EDIT = 5, 4, 2  # seconds


def processor_time(calc):
    ticks = 0
    for process in calc.processes(""):
        with suppress(OSError):
            ticks += sum(map(int, Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[11:15]))
    return ticks / os.sysconf("SC_CLK_TCK")


def timed(calc, name, target, work):
    calc.settle()
    used, start = processor_time(calc), time.perf_counter()
    right = work()
    calc.settle()
    seconds = time.perf_counter() - start
    name = f"Calc: {name} (processor {processor_time(calc) - used:.1f} s)" + ("" if right else " FAILED")
    return Measure(name, seconds, f"{target} s", bool(right) and seconds <= target)


def pressed(calc, button, name, **given):
    given = {"Answers": ANSWERS.get(button, []), **given}
    return timed(calc, name, BUTTON, lambda: calc.press(button, given)[0])


def each_button(calc, folder):
    """On San Luis Potosí's three files, each in a workbook that holds only the imported data."""
    files = [shared(f"data/inegi/slp_{name}.xlsx") for name in ("defunciones_1990-2024", "censo2010", "censo2020")]
    (folder / "policies.csv").write_text(
        "policy,sex,age,amount\n" + "".join(f"P{n},male,65,{n + 9}\n" for n in range(1000))
    )
    picked = {
        "import_policies": lambda: folder / "policies.csv",
        "import_table": lambda: shared("data/tables/t2696.xml"),
        "study_experience": lambda: write_records(folder / "records.csv", count=1000),
        "report_from_study": lambda: next((folder / "make_report").rglob("*.toml")),
        "verify_report": lambda: next((folder / "make_report").rglob("audit.json")),
    }
    yield pressed(calc, "import_data", "Import data, engine not started", Files=files)
    calc.save(folder / "imported.ods")
    for button in buttons()[1:]:
        calc.open(folder / "imported.ods")
        if earlier := EARLIER.get(button.id):
            calc.press(earlier, {"Answers": ANSWERS.get(earlier, [])})
        given = [picked[button.id]()] if button.id in picked else files
        yield pressed(calc, button.id, button.label.en, Files=given, Destination=folder / button.id / "out.xlsx")


def large_check(calc):
    calc.open()
    calc.put("A1:B31", SHORT)
    calc.fill("D1:D5000", [f"=ANNUITY_AX($A$1:$B$31;{60 + row % 25};0.03)" for row in range(5000)])
    calc.get("D1:D5000")
    return pressed(calc, "check_workbook", "Check workbook, 5,000 formulas with a warning")


def national_forecast(calc, folder):
    calc.open()
    national = [shared("data/conapo/nacional_1950-2050.csv")]
    yield pressed(calc, "import_data", "Import data, national series", Files=national)
    yield pressed(calc, "make_forecast", "Forecast, national series", Answers=["women", "2019"])
    for suffix in ("ods", "xlsx"):
        calc.save(folder / f"national.{suffix}")


def reopened(calc, path):
    def opens():
        calc.open(path)
        return not calc.look("sum(sheet.queryFormulaCells(4).Count for sheet in document.Sheets)")

    def edits():
        before = calc.get("A1:L30")
        row = next(at for at, cells in enumerate(before, 1) if str(cells[0]).startswith("Last year of"))
        calc.put(f"D{row}", [[2015.0]])
        after = calc.get("A1:L30")
        return sum(old != new for old, new in zip(before, after, strict=True)) > 1

    yield timed(calc, f"open its {path.suffix}, engine not started", OPENING, opens)
    yield timed(calc, f"change its last year of data in the {path.suffix}, which refits", EDIT, edits)


def run() -> list[Measure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with calc_window(folder / "buttons") as (calc, _):
            measures = [*each_button(calc, folder), large_check(calc), *national_forecast(calc, folder)]
        for suffix in ("ods", "xlsx"):
            with calc_window(folder / suffix) as (calc, _):
                measures += reopened(calc, folder / f"national.{suffix}")
    return measures
