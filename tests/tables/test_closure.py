import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.graduation.data import GROUPS, england, grouped, hmd
from tests.support.cells import frame
from vitalicia import InputError
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.formulas import ANNUITY_AX, CLOSE_TABLE, GRADUATE, QX_TABLE
from vitalicia.tables import life_table_from_counts
from vitalicia.tables.closure import close_table

CURVES = ["kannisto", "coale_kisker", "denuit_goderniaux"]
X = np.arange(131)
LOGISTIC = 1 / (1 + np.exp(11.5 - 0.11 * X))


def table(values, kind="mx", first=0):
    return [["age", kind], *map(list, enumerate(np.asarray(values).tolist(), first))]


def mexico(sex):
    ages, deaths, people = mexico_2010(sex)
    return deaths, people, ages


def test_kannisto_continues_a_logistic_curve():
    closed = frame(CLOSE_TABLE(table(LOGISTIC[:90]), "kannisto", None, 130))
    assert_allclose(closed.mx[:130], LOGISTIC[:130], rtol=1e-8)
    assert closed[["age", "qx"]].iloc[-1].tolist() == [130, 1]


@pytest.mark.parametrize(("sex", "rate"), [("male", 1.0), ("female", 0.8)])
def test_coale_kisker_follows_the_papers_recursion(sex, rate):
    gompertz = 2e-5 * np.exp(0.1 * X)
    # From 85: s = −(ln(m84/m110) + 26·k85)/325, and m(x) = m(x − 1)·exp(k85 + (x − 85)s).
    change = -(np.log(gompertz[84] / rate) + 26 * 0.1) / 325
    expected = gompertz[84] * np.exp(np.cumsum(0.1 + np.arange(26) * change))
    closed = frame(CLOSE_TABLE(table(gompertz[:95]), "coale_kisker", 85, 115, None, sex))
    assert_allclose(closed.mx[85:111], expected, rtol=1e-8)


def test_denuit_goderniaux_continues_its_own_curve():
    qx = np.exp(-0.0011 * (130 - X) ** 2)
    closed = frame(CLOSE_TABLE(table(qx[50:90], "qx", 50), "denuit_goderniaux", 90, 130))
    assert_allclose(closed.qx[45:], qx[95:], rtol=1e-9)
    assert_allclose(closed.qx[40:45], qx[90:95], rtol=0.06)


def test_a_reference_table_is_joined_as_it_is_or_scaled():
    qx = -np.expm1(-LOGISTIC[:121])
    own, reference = table(1 - (1 - qx[:90]) ** 0.7, "qx"), table(qx, "qx")
    assert_allclose(frame(CLOSE_TABLE(own, None, 85, reference=reference)).qx[85:120], qx[85:120])
    assert "jump" in str(CLOSE_TABLE(own, None, 85, None, "summary", reference=reference))
    scaled = frame(CLOSE_TABLE(own, "reference_scaled", 85, reference=reference)).qx
    assert scaled[85] == pytest.approx(1 - (1 - qx[85]) ** 0.7)
    assert scaled[119] == pytest.approx(qx[119], rel=0.01)
    assert frame(CLOSE_TABLE(own, "referencia", 65, reference="EMSSAH-97")).qx[65] == pytest.approx(0.01713)


@pytest.mark.parametrize("sex", ["male", "female", "total"])
@pytest.mark.parametrize("build", [QX_TABLE, GRADUATE])
def test_mexicos_plateau_is_found_and_closed_from_90(build, sex):
    rows = build(*mexico(sex))
    summary = dict(CLOSE_TABLE(rows, output="summary"))
    assert (summary["plateau"], summary["reliable_age"], summary["from_age"]) == (True, 90, 90)
    assert "overstated" in summary["note_1"]
    for method in CURVES:
        closed = CLOSE_TABLE(rows, method)
        assert_allclose(frame(closed).qx[:90], frame(rows).qx[:90])
        assert (np.diff(frame(closed).qx[90:]) >= 0).all()
        assert 3.8 < frame(closed).ex[90] < summary["ex_before"]
        assert 0.98 < ANNUITY_AX(closed, 65, 0.04) / ANNUITY_AX(rows, 65, 0.04) < 1


def test_verified_ages_show_no_plateau_and_keep_their_expectancy():
    years = [
        hmd(country, year, sex)
        for country in ("ESP", "PRT")
        for year in range(1990, 2024, 3)
        for sex in ("Male", "Female")
    ]
    for counts in [*years, england(), england(1971)]:
        crude = life_table_from_counts(*counts)
        closure = close_table(crude)
        assert closure.plateau is None
        assert closure.table.ex[65] == pytest.approx(crude.ex[65], abs=0.05)


def test_an_abridged_table_is_closed_by_single_ages():
    deaths, people, _ = mexico("male")
    rows = QX_TABLE(grouped(deaths), grouped(people), GROUPS)
    for method in [*CURVES, "open_group"]:
        closed = frame(CLOSE_TABLE(rows, method))
        assert_allclose(closed.lx[GROUPS], frame(rows).lx)
        assert closed.ex[85] == pytest.approx(frame(rows).ex.iloc[-1], rel=0.002 if method == "open_group" else 0.2)


def test_broken_last_rates_are_dropped_and_reported():
    rows = table([*LOGISTIC[:97], None, 0.3, 0.0], "mx")
    summary = dict(CLOSE_TABLE(rows, output="summary"))
    assert summary["from_age"] == 97
    assert "age 97 is missing" in summary["note_1"]


@given(st.integers(0, 9999), st.floats(0, 3), st.sampled_from(CURVES), st.sampled_from([None, 85, 100]))
def test_erratic_rates_give_a_valid_table_or_a_reason(seed, noise, method, from_age):
    rng = np.random.default_rng(seed)
    mx = LOGISTIC[:105] * np.where(X[:105] < 80, 1, np.exp(rng.normal(0, noise, 105)) * (rng.random(105) > 0.15))
    try:
        closed = frame(CLOSE_TABLE(table(mx), method, from_age))
    except InputError as error:
        assert "from_age" in str(error)
    else:
        assert closed.qx.between(0, 1).all()
        assert np.isfinite(closed.ex).all()
        assert closed.qx.iloc[-1] == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((table(LOGISTIC[:90]), None, 95), "only below 90"),
        ((table(LOGISTIC[:90]), None, None, 140), "to_age"),
        ((table(LOGISTIC[:90]), "reference"), "need a table"),
        ((table(LOGISTIC[:100], "qx"), "open_group"), "open group"),
        ((table(LOGISTIC[:109]), "coale_kisker", 108), "by 105"),
        ((table([0.1] * 90),), "do not rise"),
        ((table(LOGISTIC[87:90], "mx", 87),), "at least 5 ages"),
        (([["age", 2000, 2001], [60, 0.01, 0.01], [61, 0.02, 0.02]],), "only reach age 61.*2000"),
    ],
)
def test_bad_input_is_refused_with_the_reason(arguments, words):
    with pytest.raises(InputError, match=words):
        CLOSE_TABLE(*arguments)
