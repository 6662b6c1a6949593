"""The Report buttons: the note's figures are the sheets'."""

from dataclasses import replace

import pytest

from tests.support.fake_host import FakeHost, beside
from tests.support.inegi import SAN_LUIS, host_with
from tests.support.studies import counts_csv, pdf_pages
from vitalicia import use_language
from vitalicia.actions import press
from vitalicia.actions.forecast import forecast_sheets
from vitalicia.actions.host import Selection, publish
from vitalicia.actions.life_table import life_table_sheets
from vitalicia.actions.our_sheets import our_sheets
from vitalicia.actions.renta_vitalicia import retirement_sheet
from vitalicia.actions.report_study import study_on
from vitalicia.actions.smooth import SmoothChoices, smooth_counts, smooth_sheets
from vitalicia.actions.source import source_on
from vitalicia.actions.table_choice import default_table, table_on
from vitalicia.data import prepare, prepare_surfaces
from vitalicia.data.reading import read
from vitalicia.reports import compute, read_study
from vitalicia.study.basis import basis_of
from vitalicia.study.choices import Forecasting, Product
from vitalicia.study.outlook import Outlook
from vitalicia.study.typed import choose


@pytest.fixture
def host(tmp_path):
    (tmp_path / "counts.csv").write_text(counts_csv())
    host = FakeHost(files=[tmp_path / "counts.csv"], destination=tmp_path / "note.pdf")
    assert press("import_data", host), host.failures
    return host


def computed(host, folder):
    """The workbook's study and its results, which no sheet differs from."""
    study = study_on(host)
    results = compute(read_study(study.write(folder)), folder)
    assert list(study.differences(results)) == []
    return results


def add_annuity(host, tables=None, **given):
    sheet = retirement_sheet(
        *(tables or (table_on(host), default_table("male"))), Product(**{"age": 65, "amount": 96_000} | given)
    )
    publish(host, [sheet])
    return sheet


def test_the_report_of_san_luis_potosi_and_its_verification(tmp_path):
    host = host_with(*SAN_LUIS)
    host.destination = tmp_path / "note.pdf"
    (tmp_path / "note").mkdir()
    for button in ("make_life_table", "renta_vitalicia", "make_report"):
        assert press(button, host), host.failures
    folder, sheets = tmp_path / "note-2", {sheet.name: sheet for sheet in host.drawn}
    assert (host.opened, host.questions) == ([folder / "report" / "technical-note.xlsx"], [])
    assert "where the note has" not in host.told[-1]
    first, second, *_ = pdf_pages(folder / "report" / "technical-note.pdf")
    assert f"{beside(sheets['Life table'], 'Life expectancy at birth'):.2f}" in first
    assert f"{beside(sheets['Renta vitalicia'], 'Balance needed'):,.2f}" in first
    assert "slp_censo2020.xlsx" in second
    assert read_study(folder / "study.toml").signature.name == ""

    host.files = [folder / "report" / "audit.json"]
    assert press("verify_report", host)
    assert host.told[-1].startswith("The report verifies")


@pytest.mark.parametrize("language", ["es", "en"])
def test_every_choice_on_the_sheets_reaches_the_study(host, tmp_path, language):
    catalogue = source_on(host).catalogue
    counts = prepare(catalogue, [2017, 2018], "female")
    with use_language(language):
        settings = Forecasting("lc", 60, exclude=(2010,), level=0.8, jump_off="observed", series="arima(0,1,1)")
        publish(host, forecast_sheets(Outlook(prepare_surfaces(catalogue, "female"), settings), ()))
        publish(host, smooth_sheets(smooth_counts(counts, SmoothChoices("poisson", 3, 900.0, "kannisto", 88, 110))))
        terms = {"frequency": 12, "due": True, "growth": 0.02, "guarantee": 5, "spouse_share": 0.5, "spouse_age": 70}
        add_annuity(host, age=62, rate=0.05, amount=5000, **terms)
    signing(host, next(one.name for one in our_sheets(host) if one.kind == "smooth"))
    study = computed(host, tmp_path).study
    assert (study.data.year, study.data.last_year) == (2017, 2018)
    assert (study.graduation.method, study.graduation.order, study.graduation.smoothing) == ("poisson", 3, 900)
    assert (study.closure.method, study.closure.from_age, study.closure.last_age) == ("kannisto", 88, 110)
    chosen = {"model": "lc", "horizon": 60, "exclude": (2010,), "level": 0.8, "jump_off": "observed"}
    assert study.forecast == replace(study.forecast, series="arima(0,1,1)", **chosen)
    tables = {"sex": "female", "table": "study", "spouse_table": "EMSSAH-97"}
    assert study.products == (replace(study.products[0], age=62, amount=5000, **terms, **tables),)
    assert study.rate == 0.05


def signing(host, sheet):
    """Answer that the basis is that sheet's table."""
    host.answers = []
    assert not press("make_report", host)
    host.answers = [next(one for one in host.questions[-1][1] if one.partition(": ")[0].partition("!")[0] == sheet)]


def test_each_table_of_the_workbook_is_signed_with_its_own_prices(host, tmp_path):
    catalogue = source_on(host).catalogue
    publish(host, forecast_sheets(Outlook(prepare_surfaces(catalogue, "male"), Forecasting("lc", 110)), ()))
    block = next(cells for cells, _ in host.drawn[2].formulas if cells.keys[0] == "qx")
    host.selected = Selection(block.sheet.name, block.row, block.column, block.height, block.width)
    add_annuity(host, year=2025)
    publish(host, life_table_sheets(basis_of(prepare(catalogue, 2019, "male"), choose(method="coale_demeny"))))
    table, crude = (sheet.name for sheet in host.drawn[-2:])
    add_annuity(host)
    host.selected = Selection(crude)
    add_annuity(host)
    add_annuity(host, (default_table("female"), default_table("male")), rate=0.0)
    host.selected = Selection(table)
    priced = {table: ["forecast", "study"], crude: ["study"], "EMSSAM-97": ["EMSSAM-97"]}
    for name, tables in priced.items():
        signing(host, name)
        (folder := tmp_path / name).mkdir()
        study = computed(host, folder).study
        assert [product.table for product in study.products] == tables
        assert (study.life_table.method == "coale_demeny") == (name == table)


def test_one_tables_description_is_not_paired_with_anothers_price(host, tmp_path):
    counts = prepare(source_on(host).catalogue, 2019, "male")
    publish(host, smooth_sheets(smooth_counts(counts, SmoothChoices("gompertz"))))
    publish(host, life_table_sheets(basis_of(counts, choose())))
    price = beside(add_annuity(host), "Balance needed")
    signing(host, "Smoothing")
    assert not press("make_report", host)
    assert "“Renta vitalicia” prices on “Life table”" in host.failures[0]
    assert not (tmp_path / "note").exists()

    host.selected = Selection("Smoothing")
    signing(host, "Smoothing")
    assert press("make_report", host)
    assert "“Renta vitalicia” is not in the note" in host.told[-1]
    assert read_study(tmp_path / "note" / "study.toml").products == ()

    signing(host, "Life table")
    assert press("make_report", host)
    words = " ".join(pdf_pages(tmp_path / "note-2" / "report" / "technical-note.pdf"))
    assert f"{price:,.2f}" in words and "Gompertz" not in words


def test_the_warnings_of_a_table_signed_as_rates_reach_the_first_page(host, tmp_path):
    publish(host, life_table_sheets(basis_of(prepare(source_on(host).catalogue, 2019, "male"), choose())))
    host.rows["Life table"][6][5] = "▲ These rates are provisional."
    host.selected = Selection("Crude table")
    add_annuity(host)
    signing(host, "Crude table")
    assert press("make_report", host), host.failures
    assert "These rates are provisional." in pdf_pages(tmp_path / "note" / "report" / "technical-note.pdf")[0]


def test_a_price_on_a_superseded_table_is_warned_of_on_the_first_page(tmp_path):
    host = FakeHost(destination=tmp_path / "note.pdf")
    for button in ("renta_vitalicia", "make_report"):
        assert press(button, host), host.failures
    assert "EMSSA-97 is a superseded table" in pdf_pages(tmp_path / "note" / "report" / "technical-note.pdf")[0]


def test_a_plan_is_signed_with_what_the_form_is_told(host, tmp_path):
    host.typed = {"signer": "=A. Actuary", "Licence": "0012345", "Currency": "UDIS", "real or": "real"}
    for button in ("make_life_table", "make_pension_plan", "make_report"):
        assert press(button, host), host.failures
    words = " ".join(pdf_pages(tmp_path / "note" / "report" / "technical-note.pdf"))
    pension = beside(host.drawn[-1], "Pension in the first year")
    assert all(part in words for part in ("=A. Actuary", "0012345", "UDIS", f"{pension:,.2f}"))
    assert "where the note has" not in host.told[-1] and "toml" not in host.told[-1]


@pytest.mark.parametrize("years", [[""], range(2020, 2140)], ids=["period", "by year"])
def test_an_imported_table_is_signed_with_no_counts(tmp_path, years):
    lines = [
        f"{year},male,{age},{min(1, 0.00004 * 1.1**age * 0.99 ** (int(year or 2020) - 2020)) if age < 110 else 1}"
        for year in years
        for age in range(20, 111)
    ]
    text = "\n".join(["year,sex,age,qx", *lines])
    (tmp_path / "own.csv").write_text(text if years[0] else text.replace("year,", "").replace("\n,", "\n"))
    host = FakeHost(files=[tmp_path / "own.csv"], destination=tmp_path / "note.pdf")
    for button in ("import_table", "renta_vitalicia", "make_report"):
        assert press(button, host), (host.failures, host.questions)
    first, *rest = pdf_pages(tmp_path / "note" / "report" / "technical-note.pdf")
    assert f"{beside(host.drawn[-1], 'Balance needed'):,.2f}" in first
    assert "own.csv" in " ".join(rest) and "where the note has" not in host.told[-1]


def test_a_table_made_from_a_selection_needs_no_import(tmp_path):
    rows = [line.split(",")[2:] for line in counts_csv([2019]).splitlines() if ",male," in line]
    rows = [["age", "deaths", "population"], *([age, float(died), float(alive)] for age, died, alive in rows)]
    host = FakeHost({"Mine": rows}, Selection("Mine", 0, 0, len(rows), 3))
    assert press("make_life_table", host), host.failures
    e0 = computed(host, tmp_path).values["e0_total"]
    assert e0 == pytest.approx(beside(host.drawn[0], "Life expectancy at birth"))


def test_a_sheet_changed_by_hand_is_pointed_out(host, tmp_path):
    assert press("make_life_table", host)
    next(row for row in host.rows["Life table"] if row[0] == "Life expectancy at birth")[3] = 99.0
    study = study_on(host)
    (difference,) = study.differences(compute(read_study(study.write(tmp_path)), tmp_path))
    assert "“Life table” shows 99.0000" in str(difference)


def test_a_failure_leaves_no_folder(host, tmp_path):
    assert press("smooth", host)
    next(row for row in host.rows["Smoothing"] if row[0] == "Order of the differences")[3] = "two"
    assert not press("make_report", host)
    assert not press("report_from_study", host)
    assert "order: “two” is not valid" in host.failures[0]
    assert "not a valid study file" in host.failures[1]
    assert [path.name for path in tmp_path.iterdir()] == ["counts.csv"]


def test_the_active_sheets_table_is_exported(host, tmp_path):
    assert not press("export_table", host)
    assert press("smooth", host)
    host.answers, host.destination = ["XTbML"], tmp_path / "table.xml"
    assert press("export_table", host), host.failures
    shown = next(row for row in host.rows["Smoothing"] if row[0] == 65)
    assert read(host.destination).frame.set_index("age")["value"][65] == shown[3]
