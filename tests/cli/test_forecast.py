import openpyxl
import pandas as pd
import pytest

from tests.support import inegi
from tests.support.command import vitalicia
from tests.support.shared import shared


def test_portugals_files_give_the_published_forecast(tmp_path):
    files, out = (shared(f"data/hmd/PRT.{name}_1x1.txt") for name in ("Deaths", "Exposures")), tmp_path / "prt.csv"
    options = "--model", "svd", "--years", "1940-2010", "--ages", "0-100", "--sex", "total"
    run = vitalicia("forecast", *files, *options, "--out", out)
    assert run.status == 0, run.err
    table = pd.read_csv(out).set_index(["year", "age"])
    assert list(table) == ["mx", "lower", "upper", "qx", "ex"]
    # The study pooled the ages from 100 on.
    assert [table.ex[year, 0] for year in (2011, 2020, 2060)] == pytest.approx([79.54, 80.89, 85.46], abs=0.04)
    assert f"{table.ex[2060, 0]:.2f} (2060)" in run.out


def test_san_luis_potosi_as_a_workbook(tmp_path):
    out = tmp_path / "slp.xlsx"
    run = vitalicia("--lang", "es", "forecast", *inegi.paths(*inegi.SAN_LUIS), "--sex", "mujeres", "--out", out)
    assert (run.status, "parece un choque" in run.err) == (0, True)
    book = openpyxl.load_workbook(out, data_only=True)
    assert book.sheetnames[:2] == ["Proyección", "Tasas proyectadas"]
    shown = next(row[3] for row in book["Proyección"].values if row[0] == "Esperanza de vida a los 0 en 2025")
    assert f"{shown:.2f} (2025)" in run.out


def test_the_example_needs_no_file_and_compares_models(tmp_path):
    out = tmp_path / "models.csv"
    run = vitalicia("forecast", "--example", "--ages", "65-70", "--years", "1996-2007", "--compare", "--out", out)
    assert run.status == 0, run.err
    assert {"auto", "lc", "cbd", "hu"} < set(pd.read_csv(out).model)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "either a file or --example"),
        (("--example", "--model", "best"), "model: "),
        (("--example", "--horizon", "0"), "horizon: "),
        (("--example", "--ages", "95-50"), "--ages"),
        (("--example", "--years", "2050-2060"), "Several years"),
        (("--example", "--series", "arima"), "time series of its own"),
    ],
)
def test_bad_flags_write_nothing(tmp_path, arguments, words):
    run = vitalicia("forecast", *arguments, "--out", tmp_path / "out.csv")
    assert (run.status, words in run.err, list(tmp_path.iterdir())) == (2, True, [])
