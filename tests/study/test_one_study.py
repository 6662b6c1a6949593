"""The same files through command, button, formula, report and Python give the same figures and the same warnings."""

import json
import shutil
import warnings

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import vitalicia as vt
from tests.support import inegi, studies
from tests.support.command import vitalicia
from tests.support.fake_host import FakeHost, beside, stated
from vitalicia import formulas
from vitalicia.actions import press
from vitalicia.actions.table_choice import tables_in
from vitalicia.data import prepare_surfaces
from vitalicia.formulas.results import block_rows
from vitalicia.messages import collect_notes
from vitalicia.tables import cohort_table, survival_table

AGE, RATE, INCOME, HORIZON = 65, 0.035, 96_000, 70
SAME = {"rtol": 1e-9}


def made_up(folder):
    """Deaths and population in two files, with unknown ages, and an epidemic in 2020 that spares women."""
    path = folder / "all.csv"
    path.write_text(studies.counts_csv(range(2000, 2021)))
    counts = pd.read_csv(path)
    counts.loc[(counts.year == 2020) & (counts.sex == "male"), "deaths"] *= 2
    unknown = pd.DataFrame({"year": [2020], "sex": "female", "age": "No especificado", "deaths": 12})
    pd.concat([counts.drop(columns="population"), unknown]).to_csv(folder / "deaths.csv", index=False)
    counts.drop(columns="deaths").to_csv(folder / "population.csv", index=False)
    return [folder / "deaths.csv", folder / "population.csv"]


def san_luis_potosi(folder):
    return [shutil.copy(path, folder / path.name) for path in inegi.paths(*inegi.SAN_LUIS)]


@pytest.fixture(scope="module", params=[made_up, san_luis_potosi])
def files(request, tmp_path_factory):
    return request.param(tmp_path_factory.mktemp("files"))


@pytest.fixture(scope="module")
def report(files):
    inputs = "".join(f'[[inputs]]\nfile = "{path.name}"\n' for path in files)
    products = "".join(
        f'[[products]]\nage = {AGE}\namount = {INCOME}\ntable = "{table}"\n' for table in ("study", "forecast")
    )
    study = files[0].with_name("study.toml")
    study.write_text(
        f'format = 1\n{inputs}[data]\nyear = 2020\nsexes = ["female"]\n[forecast]\nhorizon = {HORIZON}\n{products}'
    )
    return vt.write_report(study, study.with_name("report"), "en")


@pytest.fixture(scope="module")
def counts(files):
    return vt.read(*files)


def said(notes):
    return {str(note) for note in notes}


def signed(notes):
    """As a note has them: without advice to the user."""
    return [note.stated for note in notes]


def printed(run):
    assert run.status == 0, run.err
    return {line.removeprefix("Note: ") for line in run.err.splitlines() if line.startswith("Note: ")}


def missing_from(text, notes):
    """Page breaks, line breaks and the spacing of signs apart."""
    return [note for note in said(notes) if "".join(note.split()) not in "".join(text.split())]


def words_on(sheet):
    return " ".join(stated(sheet))


def words_of(report):
    book = pd.read_excel(report.workbook, sheet_name=None, header=None)
    return " ".join(cell for sheet in book.values() for cell in sheet.to_numpy().ravel() if isinstance(cell, str))


def workbook(files):
    """The files imported, with women in 2020 chosen on a Life table sheet."""
    host = FakeHost(files=files)
    for button in ("import_data", "make_life_table"):
        assert press(button, host), host.failures
    for row in host.rows[host.selected.sheet]:
        if row[0] in ("Year", "Sex"):
            row[3] = {"Year": 2020, "Sex": "female"}[row[0]]
    return host


def pressed(host, button):
    """The sheets that it draws."""
    before = len(host.drawn)
    assert press(button, host), (host.failures, host.questions)
    return host.drawn[before:]


def table_on(host):
    """That of the sheet that was last made."""
    return tables_in(host)[-1]


def column(rows, name):
    return [row[rows[0].index(name)] for row in rows[1:]]


def test_a_table(files, counts, report, tmp_path):
    table = vt.life_table(counts, year=2020, sex="female")
    notes = said(table.notes)
    assert any("pandemic" in note for note in notes) and any("prorated" in note for note in notes)

    run = vitalicia("table", *files, "--year", 2020, "--sex", "female", "--out", tmp_path / "table.csv")
    assert printed(run) == notes
    assert_allclose(pd.read_csv(tmp_path / "table.csv").qx, table.qx, **SAME)

    basis = report.results.bases["female"]
    assert (said(basis.table.notes), basis.table.context) == (notes, table.context)
    assert_allclose(pd.read_csv(report.folder / "tables" / "life_table_female.csv").qx, table.qx, **SAME)
    assert missing_from(words_of(report), signed(table.notes)) == []
    assert missing_from(studies.pdf_pages(report.pdf)[0], signed(basis.doubts)) == []

    host = workbook(files)
    sheets = pressed(host, "make_life_table")
    assert_allclose(table_on(host).table.qx, survival_table(table).qx, **SAME)
    assert missing_from(words_on(sheets[0]), table.notes) == []

    with collect_notes() as announced:
        rows = formulas.PREPARE_COUNTS(counts.rows(), 2020, "female")
        rows = formulas.GRADUATED_TABLE(*(column(rows, name) for name in ("deaths", "population", "age")), sex="female")
    assert said(announced) == notes - said(counts.notes)
    assert_allclose(column(rows, "qx"), table.qx, **SAME)


@pytest.mark.parametrize("command", ["smooth", "compare", "quality", "states"])
def test_every_command_on_those_counts_warns_of_their_year(files, command, tmp_path):
    chosen = ["--methods", "auto"] if command == "compare" else []
    run = vitalicia(command, *files, "--year", 2020, "--sex", "female", *chosen, "--out", tmp_path / "out.xlsx")
    assert any("pandemic" in note for note in printed(run))


def test_a_forecast(files, counts, report, tmp_path):
    forecast = vt.mortality_forecast(counts, HORIZON, "female")
    notes, outlook = said(forecast.notes), report.results.outlooks["female"]
    # In the made-up data only the men show the epidemic.
    assert 2020 in outlook.excluded and 2020 not in forecast.history.years

    run = vitalicia("forecast", *files, "--sex", "female", "--horizon", HORIZON, "--out", tmp_path / "forecast.csv")
    assert printed(run) == notes
    assert_allclose(pd.read_csv(tmp_path / "forecast.csv").mx, forecast.mx.values.T.ravel(), **SAME)

    assert said(outlook.forecast.notes) == notes
    assert_allclose(outlook.forecast.mx.values, forecast.mx.values, **SAME)
    assert missing_from(words_of(report), signed(forecast.notes)) == []

    sheets = pressed(host := workbook(files), "make_forecast")
    # The button forecasts further, and the age by which all have died goes with the last year.
    assert_allclose(table_on(host).table.qx[:140, :30], cohort_table(forecast).qx[:140, :30], **SAME)
    # The sheet's years are inputs, so it drops none: it says what Python says when given those years.
    years = [int(beside(sheets[0], f"{end} year of the data")) for end in ("First", "Last")]
    assert years[0] == forecast.history.years[0]
    within = vt.mortality_forecast(counts, HORIZON, "female", years=range(years[0], years[1] + 1))
    assert missing_from(words_on(sheets[0]), within.notes) == []

    # A formula is given blocks and the years to leave out, so it has nothing to say of how either came about.
    data = prepare_surfaces(counts, "female")
    with collect_notes() as announced:
        blocks = block_rows(data.deaths), block_rows(data.exposure)
        rows = formulas.MORTALITY_FORECAST(*blocks, HORIZON, sex="female", exclude=[list(outlook.excluded)])
    assert said(announced) == notes - said((*data.notes, *outlook.doubts))
    assert_allclose([row[1:] for row in rows[1:]], forecast.mx.values, **SAME)


def annuity_command(table, *flags):
    run = vitalicia("annuity", "--table", table, "--rate", "3.5%", "--income", INCOME, *flags, "--json")
    return json.loads(run.out)["results"]["balance_needed"]


def test_a_price(files, counts, report, tmp_path):
    table = vt.life_table(counts, year=2020, sex="female")
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        price = INCOME * vt.annuity(table, AGE, RATE)
    notes = said(one.message for one in warned)
    assert said(table.notes) <= notes

    priced, on_forecast = report.results.products
    assert (priced.value, said(priced.notes)) == (pytest.approx(price, rel=1e-9), notes)

    pressed(host := workbook(files), "make_life_table")
    rows = table_on(host).source.values()
    assert formulas.RENTA_VITALICIA(rows, AGE, RATE, INCOME) == pytest.approx(price, rel=1e-9)
    sheet = pressed(host, "renta_vitalicia")[0]
    assert beside(sheet, "Balance needed") == pytest.approx(price, rel=1e-9)
    assert missing_from(words_on(sheet), report.results.bases["female"].doubts) == []

    vitalicia("table", *files, "--year", 2020, "--sex", "female", "--out", tmp_path / "table.csv")
    assert annuity_command(tmp_path / "table.csv") == pytest.approx(price, rel=1e-9)

    forecast = vt.mortality_forecast(counts, HORIZON, "female")
    year = int(forecast.years[0])
    price = INCOME * vt.annuity(forecast, AGE, RATE, year=year)
    assert on_forecast.value == pytest.approx(price, rel=1e-9)
    pressed(host := workbook(files), "make_forecast")
    assert formulas.RENTA_VITALICIA(table_on(host).source.values(), AGE, RATE, INCOME, year=year) == pytest.approx(
        price, rel=1e-9
    )
    vitalicia("forecast", *files, "--sex", "female", "--horizon", HORIZON, "--out", tmp_path / "forecast.csv")
    assert annuity_command(tmp_path / "forecast.csv", "--year", year) == pytest.approx(price, rel=1e-9)
