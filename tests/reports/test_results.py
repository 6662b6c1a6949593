"""A study's figures, against published ones and sums made here, and the sentences drawn from them."""

import shutil

import numpy as np
import pytest

from tests.support.shared import shared
from tests.support.studies import ANNUITY, results_of, true_rate
from vitalicia import use_language
from vitalicia.actions.report_study import write_example_study
from vitalicia.forecast.methods import MODELS
from vitalicia.reports import Study, compute
from vitalicia.reports.blocks import Bullets, Equation, Paragraph, Prose
from vitalicia.reports.sections import SECTIONS, NoteInputs
from vitalicia.reports.sections.forecast import model_name
from vitalicia.study.schema import load


def words(results, section):
    blocks = SECTIONS[section](NoteInputs(results, "study.toml", {}))
    said = (
        b.items if isinstance(b, Bullets) else [b.text] for b in blocks if isinstance(b, Bullets | Paragraph | Prose)
    )
    return " ".join(sentence for sentences in said for sentence in sentences).replace("\xa0", " ")


def study_of(folder, *files, **sections):
    return compute(load(Study, {"format": 1, "inputs": [{"file": name} for name in files], **sections}), folder)


def test_the_old_tools_published_figures(tmp_path):
    write_example_study(tmp_path / "study.toml", tmp_path / "data.csv", 65, 0.0796, 96_000)
    product = {"sex": "female", "age": 65, "amount": 96_000, "rate": 0.0796}
    old = {"graduation": {"method": "none"}, "life_table": {"method": "vba"}, "products": [product]}
    results = study_of(tmp_path, "data.csv", **old)
    assert [results.values[f"e0_{sex}"] for sex in ("male", "female")] == pytest.approx([71.91, 77.52], abs=0.005)
    assert results.values["product_1_value"] == pytest.approx(819_839.85, abs=0.01)
    assert words(results, "tests") == ""
    assert "not graduated" in words(results, "summary")


def test_a_failed_test_is_said_to_have_failed_in_both_languages(tmp_path):
    results = results_of(tmp_path, '[graduation]\nmethod = "constant_force"')
    for section in ("summary", "tests", "limitations"):
        assert "The graduation fails" in words(results, section)
        assert "chi-square" in words(results, section)
        with use_language("es"):
            assert "La graduación falla" in words(results, section)


def test_a_passed_test_is_not_said_to_have_failed_and_no_approval_is_claimed(tmp_path):
    results = results_of(tmp_path)
    rates = np.array(results.tables["graduation_female"]["mx"])
    assert rates[50:90] == pytest.approx([true_rate(age, 2019, "female") for age in range(50, 90)], rel=0.06)
    summary = words(results, "summary")
    assert not {"chi_square", "signs", "runs", "serial_correlation", "smoothness"} & set(results.bases["female"].failed)
    assert "chi-square" not in summary
    assert "epidemic" not in summary
    assert "does not imply registration, review or approval" in summary


def test_a_table_of_an_epidemic_year_says_so_on_its_first_page(tmp_path):
    assert "Mortality in 2019 stands far above" in words(results_of(tmp_path, shock=1.4), "summary")


def test_commutation_values_and_sensitivities_are_the_textbook_sums(tmp_path):
    results = results_of(tmp_path, "[closure]\nlast_age = 110\n[interest]\nrate = 0.04\n" + ANNUITY)
    qx = np.array(results.tables["life_table_female"]["qx"])

    def annuity(rate, factor=1.0):
        alive = np.cumprod(1 - np.minimum(qx[65:-1] * factor, 1))
        return 1000 * float(alive @ (1 + rate) ** -np.arange(1.0, len(alive) + 1))

    (product,) = results.to_frame("products").to_dict("records")
    expected = {"value": annuity(0.04), "rate_down": annuity(0.03), "rate_up": annuity(0.05)}
    expected |= {"mortality_down": annuity(0.04, 0.8), "mortality_up": annuity(0.04, 1.2)}
    assert {name: product[name] for name in expected} == pytest.approx(expected)
    sums = results.tables["commutation_female"]
    assert 1000 * sums["Nx"][66] / sums["Dx"][65] == pytest.approx(annuity(0.04))


def test_the_forecast_finds_the_true_trend_and_the_seed_fixes_the_risk(tmp_path):
    extra = 'sexes = ["female"]\n[forecast]\nmodel = "lc"\n[risk]\nlives = 20\nscenarios = 200\nlevel = 0.9\n' + ANNUITY
    first, again, other = (results_of(tmp_path, extra, top=f"seed = {seed}") for seed in (1, 1, 2))
    row = first.outlooks["female"].forecast.ages.start.tolist().index(70)
    assert first.outlooks["female"].forecast.mx.values[row, 9] == pytest.approx(true_rate(72, 2029, "female"), rel=0.06)
    assert first.tables["risk"] == again.tables["risk"] != other.tables["risk"]
    assert first.tables["risk"]["reserve"] == pytest.approx([20 * first.values["product_1_value"]])
    assert first.tables["improvement"]["dynamic"] > first.tables["improvement"]["static"]


def test_a_failed_back_test_is_on_the_first_page(tmp_path):
    results = results_of(tmp_path, '[forecast]\nmodel = "lc"\nexclude = []\nholdout = 1', shock=1.5)
    assert "The forecast fails its back-test" in words(results, "summary")


def test_risk_without_a_forecast_says_what_it_leaves_out(tmp_path):
    results = results_of(tmp_path, "[risk]\nlives = 5\nscenarios = 100\nlevel = 0.9\n" + ANNUITY)
    assert results.tables["risk"]["sd_trend"] == [None]
    assert "without trend risk" in words(results, "summary")


def test_the_other_sexs_standard_table_is_pointed_out(tmp_path):
    results = results_of(tmp_path, ANNUITY + 'table = "EMSSAH-97"')
    assert "EMSSAH-97 is a table for men, and is used here for women" in words(results, "valuation")


def test_every_model_has_a_name_and_a_formula(tmp_path):
    assert [model for model in MODELS.synonyms if model_name(model) == model] == []
    results = results_of(tmp_path, 'sexes = ["male"]\n[forecast]\nmodel = "cbd"\nhorizon = 2')
    (formula,) = [b for b in SECTIONS["forecast"](NoteInputs(results, "", {})) if isinstance(b, Equation)]
    assert formula.plain == "logit q(x, t) = k1t + (x − x̄) k2t"


def test_san_luis_potosis_downloads(tmp_path):
    names = "slp_defunciones_1990-2024.xlsx", "slp_censo2020.xlsx"
    for name in names:
        shutil.copyfile(shared(f"data/inegi/{name}"), tmp_path / name)
    results = study_of(tmp_path, *names, data={"year": 2020}, graduation={"method": "none"})
    figures = [results.values[name] for name in ("e0_male", "e0_female", "e65_male", "e65_female")]
    assert figures == pytest.approx([68.85, 75.97, 14.95, 17.59], abs=0.02)
    assert "prorated" in words(results, "data")


def test_a_published_table_can_be_the_input(tmp_path):
    shutil.copyfile(shared("data/hmd/GBR.mltper_1x1.txt"), tmp_path / "table.txt")
    results = study_of(tmp_path, "table.txt", data={"year": 2016}, graduation={"method": "none"})
    assert (results.values["e0_male"], results.values["e65_male"]) == pytest.approx((79.18, 18.60), abs=0.01)
    assert words(results, "quality") == ""
