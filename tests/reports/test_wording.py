"""What the signed note says: its money, its plans, its parameters and references, and no advice."""

import dataclasses
import re

import pandas as pd
import pytest

import vitalicia as vt
from tests.support.studies import ANNUITY, pdf_pages, study_in
from tests.test_messages import CATALOGUE, PACKAGE
from vitalicia.messages import Text, wording
from vitalicia.reports import verify_report, write_report
from vitalicia.reports.sections.parameters import label
from vitalicia.study.choices import Study

PLAN = '[[plans]]\nsex = "male"\nage = 40\ncontribution = 1000\ncontribution_growth = 0.01\ninherited = true\n'
MONEY = '[interest]\nrate = 0.04\nbasis = "real"\ncurrency = "UDI"\nsource = "Bono a 30 años"\n'
ADVICE = re.compile(
    r"(?:^|[.:;] |, but )(?:(?:if|to) [^.:;]*?, )?"
    r"(?:add|ask|check|choose|close|compare|correct|drop|extend|give"
    r"|include|judge|leave|mend|merge|omit|pick|pool|press|raise|remove|select|try|type|use|widen) (?!of\b)|--[a-z]",
    re.IGNORECASE,
)


def note(folder, extra, language):
    report = write_report(study_in(folder, extra, shock=1.4), folder / language, language)
    return report, " ".join(pdf_pages(report.pdf))


@pytest.fixture(scope="module")
def spanish(tmp_path_factory):
    return note(tmp_path_factory.mktemp("note"), f'[closure]\n[forecast]\nmodel = "lc"\n{MONEY}{ANNUITY}{PLAN}', "es")


def test_the_money_is_stated_from_the_study_or_said_to_be_missing(spanish, tmp_path):
    for words in ("Los importes están en UDI.", "importes son reales", "Fuente de la tasa de interés: Bono a 30 años."):
        assert words in spanish[1]
    assert "El estudio no indica" not in spanish[1]
    report, _ = note(tmp_path, '[interest]\ncurrency = "pesos"\n', "en")
    missing = "does not state whether amounts and rate are real or nominal or the source of the interest rate"
    assert missing in pdf_pages(report.pdf)[0]


def test_a_plan_is_valued_on_the_notes_table_and_verifies(spanish):
    report, text = spanish
    lx = pd.read_csv(report.folder / "tables" / "life_table_male.csv").lx
    fund = sum(1000 * 1.01**k * 1.04 ** (25 - k) for k in range(25))
    pension = fund / sum(lx[age] / lx[65] * 1.04 ** (65 - age) for age in range(65, len(lx)))
    assert [report.results.values[f"plan_1_{name}"] for name in ("fund", "pension")] == pytest.approx([fund, pension])
    assert f"pensión de {pension:,.2f} (UDI)" in text and verify_report(report.folder).holds


def test_the_parameters_are_in_the_notes_language(spanish):
    parameters = spanish[1].partition("Parámetros del estudio")[2]
    assert "interpolación entre censos: geométrica" in parameters and "tasa: 4 %" in parameters.replace("\xa0", " ")
    assert not re.findall(r"\b(?:\w+_\w+|male|female|true|false|method|annuity|study|standard)\b", parameters)


def test_every_choice_has_a_name_in_both_languages():
    sections = {
        field.name: field.metadata["section"] for field in dataclasses.fields(Study) if "section" in field.metadata
    }
    for name, kind in {"study": Study, **sections}.items():
        keys = [field.name for field in dataclasses.fields(kind) if "check" in field.metadata]
        for key in ["", *keys] if name != "signature" else []:
            assert key in ("source", "remarks", "warnings", "title") or (label(name, key).es and label(name, key).en)


def test_the_references_are_those_of_the_methods_used(spanish):
    references = spanish[1].partition("Andreev, E. M.")[2]
    assert all(author in references for author in ("Whittaker, E. T.", "Lee, R. D.", "Thatcher", "Brouhns"))
    assert not any(author in references for author in ("Plat", "Hyndman", "Kisker", "Eilers"))


def test_advice_is_for_the_user_and_stays_out_of_the_note(spanish):
    warning = "Hombres: " + wording("study.shock_left_out", shocks="2019")
    assert (warning.en.endswith("Check the years left out."), warning.stated.en.endswith("temporary.")) == (True, True)
    assert Text("a", "b").stated == Text("a", "b")
    assert "se tomó como pasajera." in spanish[1] and "Revise" not in spanish[1]


def test_every_warning_that_can_reach_a_note_marks_its_advice():
    source = "".join(path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    # An ambiguity is an error, which no note prints.
    warnings = set(re.findall(r'(?<!\.of\()(?<!question\()wording\(\s*"(\w+\.\w+)"', re.sub(r"\(\s+", "(", source)))
    topics = ("data", "tables", "graduation", "forecast", "valuation", "study", "note", "reading")
    unmarked = []
    for key in sorted(key for key in warnings if key.startswith(topics) and key in CATALOGUE):
        es, en = (CATALOGUE[key][language] for language in ("es", "en"))
        if ADVICE.search(re.sub("<advice>.*?</advice>", "", en)) or es.count("<advice>") != en.count("<advice>"):
            unmarked.append(key)
    assert unmarked == []


def test_a_heaped_census_is_also_judged_in_groups_and_one_sided_tests_say_so(tmp_path):
    vt.example_counts().frame.to_csv(tmp_path / "counts.csv", index=False)
    (tmp_path / "study.toml").write_text('format = 1\ninputs = [{ file = "counts.csv" }]\ndata.sexes = "male"')
    report = write_report(tmp_path / "study.toml", tmp_path / "report", "en")
    pages, tests = pdf_pages(report.pdf), report.results.to_frame("tests_male").set_index("test")
    assert tests.statistic["serial_correlation"] < -0.3 and tests.passed["serial_correlation"]
    assert "With a caveat, for straying" in pages[0] and "repeated on five-year groups" in pages[0]
    assert "are one-sided" in " ".join(pages) and "men, on five-year groups" in " ".join(pages)
    grouped = report.results.to_frame("tests_grouped_male").set_index("test")
    assert grouped.statistic["chi_square"] < tests.statistic["chi_square"] / 10


def test_a_forecast_of_working_ages_has_no_life_expectancy(tmp_path):
    _, text = note(tmp_path, '[forecast]\nmodel = "lc"\nfirst_age = 25\nlast_age = 64\n', "en")
    assert "too young an age to give a life expectancy" in text and not re.search(r"\bnan\b", text)
