"""pandas in and out. The expected figures are De Moivre's closed forms, or the same call on plain arrays."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.forecast.data import made_up
from vitalicia import InputError, formulas
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.data.surface import Surface
from vitalicia.forecast import forecast_mortality, improvement_factors, li_lee
from vitalicia.formulas import FORMULAS
from vitalicia.graduation import graduate, graduate_surface
from vitalicia.tables import (
    adjust_table,
    close_table,
    cohort_table,
    generational_table,
    life_expectancy,
    life_table_from_counts,
    standard_table,
    with_select_period,
)
from vitalicia.valuation import annuity, insurance

AGES = pd.Index(range(60, 100), name="age")
# De Moivre's law with its end at 100: at no interest, an annuity in arrears is (99 − x)/2.
QX = pd.Series(1 / (100 - AGES.to_numpy()), AGES, name="qx")
LX = pd.Series(100.0 - AGES.to_numpy(), AGES.rename("Edad"), name="lx")


@pytest.fixture
def old():
    ages, deaths, population = mexico_2010("male")
    return pd.DataFrame({"deaths": deaths, "population": population}, pd.Index(ages.cells(), name="age")).iloc[60:]


@pytest.mark.parametrize("table", [QX, LX, QX.to_frame(), LX.reset_index(), QX.astype("Float64")])
@pytest.mark.parametrize("price", [annuity, formulas.ANNUITY_AX])
def test_a_table_keeps_the_ages_of_its_index(table, price):
    assert price(table, 65, 0) == pytest.approx(17)


def test_counts_keep_the_ages_of_their_index(old):
    expected = life_table_from_counts(*old.to_numpy().T, [*range(60, 100), "100+"])
    assert life_table_from_counts(old.deaths, old.population).to_frame().equals(expected.to_frame())
    assert [row[-1] for row in formulas.QX_TABLE(old.deaths, old.population)[1:]] == expected.ex.tolist()
    assert graduate(old.deaths, old.population).ages == expected.ages


@pytest.mark.parametrize("build", [life_table_from_counts, graduate, formulas.QX_TABLE, formulas.GRADUATE])
def test_an_index_that_may_not_be_ages_or_does_not_match_is_refused(old, build):
    with pytest.raises(InputError, match="rename_axis"):
        build(old.deaths.rename_axis(None), old.population.rename_axis(None))
    with pytest.raises(InputError, match="index is not that of deaths"):
        build(old.deaths, old.population[::-1])


def test_cases_that_come_as_a_series_go_back_as_one():
    ages = pd.Series([65, 79], ["a", "b"])
    assert annuity(QX, ages, 0).to_dict() == pytest.approx({"a": 17, "b": 10})
    assert insurance(QX, age=ages, rate=0).to_dict() == pytest.approx({"a": 1, "b": 1})
    assert life_expectancy(QX, ages).to_dict() == pytest.approx({"a": 17.5, "b": 10.5})
    with pytest.raises(InputError, match=r"^term: its index"):
        annuity(QX, ages, 0, pd.Series([5, 10], ["b", "a"]))


def test_every_kind_of_table_prices_the_same_from_its_frame(old):
    base, crude = standard_table("GRM-95"), life_table_from_counts(old.deaths, old.population)
    kinds = [base, crude, close_table(crude), graduate(old.deaths, old.population), adjust_table("GRM-95", 0.9)]
    for table in (
        *kinds,
        with_select_period(base, np.array([0.5, 0.8])),
        generational_table("GRM-95", 0.01, 2000, "tm"),
    ):
        frame = table.to_frame()
        expected = formulas.ANNUITY_AX([list(frame), *frame.to_numpy(object).tolist()], 65, 0.03, year=2020)
        assert [annuity(one, 65, 0.03, year=2020) for one in (table, frame)] == pytest.approx([expected] * 2)


def test_a_graduation_closes_as_its_cells_do(old):
    cells = formulas.CLOSE_TABLE(formulas.GRADUATE(old.deaths, old.population), "kannisto", 90)
    closed = close_table(graduate(old.deaths, old.population), "kannisto", 90)
    assert_allclose(closed.table.qx, [row[cells[0].index("qx")] for row in cells[1:]])


def test_rates_by_year_must_say_what_they_are():
    forecast = forecast_mortality(*made_up(seed=1), 60, "lc")
    expected = annuity(cohort_table(forecast.qx.to_frame()), 65, 0.03, 10, year=2020)
    assert annuity(forecast, 65, 0.03, 10, year=2020) == expected
    assert annuity(forecast.mx, 65, 0.03, 10, year=2020) == pytest.approx(expected)
    for unclear in (replace(forecast.mx, quantity=""), forecast.mx.to_frame(), None):
        with pytest.raises(InputError, match=r"^table: .*cohort_table"):
            annuity(unclear, 65, 0.03, year=2020)


@pytest.mark.parametrize("form", [lambda frame: frame, lambda frame: frame.stack(), lambda frame: frame.T.stack()])
def test_blocks_come_wide_or_long(form):
    counts = made_up(seed=1)
    frames = [form(block.to_frame()) for block in counts]
    for job in (
        lambda *given: forecast_mortality(*given, 5, "lc").mx.values,
        lambda *given: graduate_surface(*given, "poisson", (10, 10)).mx,
        lambda *given: improvement_factors(*given).to_frame(),
        lambda d, e: li_lee({"a": d, "b": d}, {"a": e, "b": e}, 5).forecasts["a"].mx.values,
    ):
        assert_allclose(job(*frames), job(*counts))
    with pytest.raises(InputError, match=r"^deaths: .*pivot"):
        forecast_mortality(counts[0].to_frame().T, None, 5)


def test_a_block_keeps_its_open_group():
    frame = pd.DataFrame([[1.0], [2.0]], pd.Index([84, "85+"], name="age"), [2020])
    assert Surface.of(Surface.of(frame, "deaths").to_frame(), "deaths").ages.is_open


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_worksheet_functions_take_nullable_frames(formula):
    def labelled(rows):
        if not isinstance(rows, list | tuple):
            return rows
        if len(rows[0]) == 1:
            return pd.Series([cell for (cell,) in rows]).convert_dtypes()
        return pd.DataFrame(rows[1:], columns=rows[0]).convert_dtypes() if isinstance(rows[0][0], str) else rows

    found = formula.call(**{name: labelled(value) for name, value in formula.example.items()})
    assert np.ravel(found).tolist() == np.ravel(formula.call(**formula.example)).tolist()


def test_a_result_shows_as_its_table_and_notes_with_text_kept_as_text(old):
    table = life_table_from_counts(old.deaths, old.population.where(old.index != "100+", 1))
    assert "more deaths than people" in str(table) and "100+" in str(table)
    assert "<table" in table._repr_html_() and "<li>There are more deaths" in table._repr_html_()
    counts = made_up(seed=1)
    shown = li_lee({"<b>a": counts[0], "b": counts[0]}, {"<b>a": counts[1], "b": counts[1]}, 5)._repr_html_()
    assert "&lt;b&gt;a" in shown and "<b>a" not in shown
