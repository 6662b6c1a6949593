"""The study file."""

import tomllib
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.shared import ROOT
from tests.support.studies import ANNUITY, MINIMAL, results_of, study_in
from vitalicia import InputError
from vitalicia.reports import Study, compute, read_study, verify_report
from vitalicia.study.schema import load, printable, to_toml

FROZEN = ROOT / "tests" / "reports" / "frozen" / "format-1"


def test_a_report_of_format_1_still_verifies():
    found = verify_report(FROZEN)
    assert found.changes == ()
    assert found.figures > 5000


def test_the_defaults_of_format_1_never_change():
    study = load(Study, tomllib.loads(MINIMAL + "[closure]\n[forecast]\n[interest]\n[risk]\n[[products]]\nage = 65"))
    written = tomllib.loads(to_toml(study))
    assert written["seed"] == 0
    assert written["repairs"] == {"mid_year": False, "interpolation": "geometric"}
    assert written["graduation"] == {"method": "auto", "order": 2, "smoothing": "reml"}
    assert written["life_table"] == {"method": "standard", "radix": 100_000}
    assert written["closure"] == {"method": "kannisto", "last_age": 120}
    assert written["forecast"] == {"model": "auto", "horizon": 50, "level": 0.95, "clip": 0, "compare_with": ["lc"]}
    assert written["interest"] == {"rate": 0.035}
    assert written["risk"] == {"lives": 1000, "scenarios": 5000, "level": 0.995}
    assert {key: value for key, value in written["products"][0].items() if value} == {
        "kind": "annuity", "age": 65, "amount": 1, "table": "study", "frequency": 1,
    }  # fmt: skip


@given(st.text(max_size=100))
def test_a_written_study_reads_back_whatever_its_title(title):
    study = replace(read_study(FROZEN / "study" / "study.toml"), title=printable(title, 160))
    assert load(Study, tomllib.loads(to_toml(study))) == study


def test_spanish_option_words_a_date_and_notepads_mark_are_accepted(tmp_path):
    extra = 'sexes = "mujeres"\n[closure]\nmethod = "grupo abierto"\n[signature]\ndate = 2024-03-01\n'
    path = study_in(tmp_path, extra, top="\ufeff")
    study = read_study(path)
    assert (study.data.sexes, study.closure.method, study.signature.date) == (("female",), "open_group", "2024-03-01")


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("[graduation]\nsmothing = 10", r"\[graduation\]: there is no key “smothing”. Did you mean “smoothing”"),
        ("[intrest]\nrate = 0.03", "Did you mean “interest”"),
        ("[closure]\nseed = 3", "It goes at the top"),
        ("[graduation]\nradix = 3", r"It goes under \[life_table\]"),
        (ANNUITY + ANNUITY + "grwth = 0.1", r"\[\[products\]\] 2: .* Did you mean “growth”"),
        ("[products]\nage = 65", "double brackets"),
        ("[[products]]\namount = 5", "the key “age” is missing"),
        ("[interest]\nrate = 3.5", "Write 3.5 % as 0.035"),
        ("[interest]\nrate = nan", "not a valid rate"),
        ("[interest]\nrate = 0,03", "not valid TOML.*line 8"),
        ("[graduation]\norder = true", "order: “True” is not valid"),
        ('[graduation]\nmethod = "magic"', "method: “magic” is not a valid option"),
        ("[forecast]\nhorizon = 1e9", "from 1 to 200"),
        ("[risk]", "annuities"),
        ("[comparison]", "the table is missing"),
        (ANNUITY + 'kind = "death"\ngrowth = 0.1', "only annuities"),
        (ANNUITY + "spouse_share = 0.5", "spouse_age"),
        ('[signature]\nname = "a\\u0007"', "control characters"),
    ],
)
def test_a_bad_study_is_named_with_its_cure(tmp_path, extra, message):
    with pytest.raises(InputError, match=message):
        read_study(study_in(tmp_path, extra))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "format = 1"),
        (b"formt = 1", "Did you mean “format”"),
        (b"format = 2\n[future]", "Update Vitalicia"),
        (b"format = 1", "the data are missing"),
        (b"PK\x03\x04\xff", "not valid TOML"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
    ],
    ids=range(6),
)
def test_what_is_not_a_study_is_refused(tmp_path, content, message):
    (tmp_path / "study.toml").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_study(tmp_path / "study.toml")


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("last_year = 2010", r"\[data\]: last_year"),
        ("[[products]]\nage = 65", "sex is missing"),
        (ANNUITY + 'table = "forecast"', r"needs a \[forecast\]"),
        (ANNUITY + 'table = "EMSAM-97"', "Did you mean EMSSAM-97"),
        (ANNUITY + 'table = "EMSSAM-97"\nspouse_share = 0.5\nspouse_age = 60', "spouse_table"),
        ('sexes = ["male"]\n' + ANNUITY, "no female table"),
        ("[forecast]\nfirst_year = 2019", r"\[forecast\]: Several years"),
    ],
)
def test_a_study_that_cannot_be_computed_says_where(tmp_path, extra, message):
    with pytest.raises(InputError, match=message):
        results_of(tmp_path, extra)


def test_a_doubt_names_the_studys_key_and_not_a_flag(tmp_path):
    study = read_study(study_in(tmp_path))
    with pytest.raises(InputError, match=r"several years .* Choose one with year\."):
        compute(replace(study, data=replace(study.data, year=None)), tmp_path)
