import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.forecast.data import cut, grouped, made_up, peer_counts, values
from tests.support.cells import frame
from vitalicia import InputError, formulas
from vitalicia.forecast import lee_carter, simulate
from vitalicia.formulas.forecast_arguments import year_list
from vitalicia.formulas.forecast_outputs import OUTPUTS
from vitalicia.messages import collect_notes


@pytest.mark.parametrize(
    ("typed", "years"),
    [
        (2020.0, (2020,)),
        ("2020-21", (2020, 2021)),
        ("1918; 2020 – 2022", (1918, 2020, 2021, 2022)),
        ([[2021], [None], ["2020"]], (2020, 2021)),
        (0, ()),
    ],
)
def test_years_to_leave_out_as_people_type_them(typed, years):
    assert year_list(typed) == years


@pytest.mark.parametrize("typed", ["covid", "2021-2020", 2020.2021, "20"])
def test_other_text_is_not_taken_for_years(typed):
    with pytest.raises(InputError):
        year_list(typed)


@pytest.mark.parametrize("model", ["auto", "lc", "m7"])
def test_every_output_has_a_shape_that_excluded_years_do_not_change(model):
    counts = made_up(range(2000, 2020), range(75, 85), seed=1)
    for output in set(OUTPUTS.synonyms) - {"summary", "parameters"}:
        whole, part = (formulas.MORTALITY_FORECAST(*counts, 4, model, output, exclude=years) for years in (None, 2019))
        assert np.shape(whole) == np.shape(part)
        assert whole != part


def test_calcs_zero_for_a_blank_cell_means_omitted():
    counts = made_up(seed=1)
    zeros = formulas.MORTALITY_FORECAST(*counts, 5, "lc", "lower", 0.0, None, 0.0, None, 0.0)
    assert zeros == formulas.MORTALITY_FORECAST(*counts, 5, "lc", "inferior", 0.95)


def test_a_missing_horizon_is_named():
    with pytest.raises(InputError, match="horizon"):
        formulas.LEE_CARTER_FORECAST(*made_up())


def test_the_qx_block_prices_an_annuity_along_the_cohort():
    qx = formulas.LEE_CARTER_FORECAST(*peer_counts(), 40, None, "qx")
    alive = np.cumprod(1 - values(qx)[65:].diagonal()[:30])
    assert formulas.ANNUITY_AX(qx, 65, 0.04, 30, year=2012) == pytest.approx(alive @ 1.04 ** -np.arange(1.0, 31))


def test_grouped_ages_price_nearly_as_single_ages_do():
    groups = [grouped(part, [0, 1, *range(5, 90, 5)]) for part in peer_counts()]
    prices = [
        formulas.ANNUITY_AX(formulas.LEE_CARTER_FORECAST(*counts, 60, None, "qx"), 65, 0.04, year=2012)
        for counts in (peer_counts(), groups)
    ]
    assert prices[1] == pytest.approx(prices[0], rel=0.025)


def test_life_expectancy_limits_are_those_of_the_index():
    counts = [cut(part, (60, 100)) for part in peer_counts()]
    found = frame(formulas.LEE_CARTER_FORECAST(*counts, 10, None, "expectancy", 0.8)).iloc[-1]
    for limit, rates in (("lower", "upper"), ("upper", "lower")):
        mx = values(formulas.LEE_CARTER_FORECAST(*counts, 10, None, rates, 0.8))[:, -1]
        assert found[limit] == pytest.approx(frame(formulas.LIFE_TABLE(mx, "mx", counts[0].ages)).ex[0], abs=0.08)


def test_simulated_cells_are_the_engines_paths():
    counts = made_up(seed=1)
    found = formulas.MORTALITY_SIMULATE(*counts, 6, "lc", 65, "mx", 60, 7)
    assert found[0] == ["path", *range(2020, 2026)]
    assert_allclose(values(found), simulate(lee_carter(*counts, 6), 60, 7)[:, 15])
    with pytest.raises(InputError, match="slow to fit"):
        formulas.MORTALITY_SIMULATE(*counts, 6, "rh", replicates=5000)
    with pytest.raises(InputError, match=r"^replicates: .*up to \d\d,"):
        formulas.MORTALITY_SIMULATE(*counts, 6, "hu", replicates=200)


def test_warnings_reach_the_cell_and_the_summary():
    with collect_notes() as notes:
        summary = dict(formulas.MORTALITY_FIT(*made_up(range(2000, 2010), range(20, 60), seed=1), "cbd"))
    assert [summary["note_1"], summary["note_2"]] == [note.en for note in notes]
    assert "for older ages" in summary["note_2"]


def test_the_bundled_rates_give_back_the_published_probabilities():
    rates = formulas.US_MORTALITY_RATES("hombres")
    assert (rates[0][1], rates[0][-1], rates[-1][0]) == (1950, 2007, 100)
    qx = frame(formulas.LIFE_TABLE(values(rates)[:, 0], "mx", sex="male")).qx
    assert (qx[0], qx[1], qx[99]) == pytest.approx((0.032794, 0.002446, 0.368078), abs=1e-9)
