"""Génova's method, improvement factors and single series."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import linregress

from tests.forecast.data import hmd_counts, peer_counts, peer_json, rates, values
from tests.support.cells import frame
from tests.support.shared import peer, published
from vitalicia import InputError
from vitalicia.formulas import GENOVA_EXPECTANCY, GENOVA_FORECAST, IMPROVEMENT_FACTORS, SERIES_FORECAST

WOMEN = [1970, 1975, 1980, 1985, 1990, 1996], [75.06, 76.21, 78.61, 79.69, 80.49, 81.88]


def spain():
    table = published("spain_model_tables_per_1000.csv").query("sex == 'female'")
    return table, [["age", 82.5, 85], *(table[["age", "level26_mx", "level27_mx"]] / [1, 1e3, 1e3]).to_numpy().tolist()]


def test_published_life_expectancies():
    line = dict(GENOVA_EXPECTANCY(*WOMEN, 29, 30, 86, None, "summary"))
    assert (line["intercept"], line["slope"]) == pytest.approx((83.568, -0.04313), rel=2e-3)
    e0 = dict(GENOVA_EXPECTANCY(*WOMEN, 29, 30, 86))
    assert [e0[year] for year in (2001, 2011, 2021, 2025)] == pytest.approx([82.63, 83.75, 84.51, 84.73], abs=0.006)


def test_published_rates():
    table, models = spain()
    found = frame(GENOVA_FORECAST(*WOMEN, 29, 30, 86, table.observed_1996_mx / 1e3, models)).set_index("mx") * 1e3
    assert_allclose(found[2025], table.projected_2025_mx, rtol=2e-3)
    assert (found[2015][10], found[2015][65]) == pytest.approx((0.0623, 6.4125), rel=2e-3)


def test_genova_refuses_rates_that_are_upside_down():
    table, models = spain()
    mx = (table.observed_1996_mx / 1e3).tolist()
    with pytest.raises(InputError, match=r"^mx: Mortality falls with age"):
        GENOVA_FORECAST(*WOMEN, 29, 30, 86, mx[::-1], models)
    turned = [models[0], *([own[0], *other[1:]] for own, other in zip(models[1:], models[:0:-1], strict=True))]
    with pytest.raises(InputError, match=r"^model_tables: Mortality falls with age"):
        GENOVA_FORECAST(*WOMEN, 29, 30, 86, mx, turned)


def test_genova_refuses_what_it_would_have_to_guess():
    table, models = spain()
    with pytest.raises(InputError, match="Years to check: 1990, 1996"):
        GENOVA_EXPECTANCY(*WOMEN, 29, 30, 80)
    with pytest.raises(InputError, match="outside the tables"):
        GENOVA_FORECAST(*WOMEN, 60, 30, 86, table.observed_1996_mx / 1e3, models)
    with pytest.raises(InputError, match="same units"):
        GENOVA_FORECAST(*WOMEN, 29, 30, 86, table.observed_1996_mx, models)


def test_improvement_factors_are_the_regression_of_log_qx():
    counts = peer_counts(ages=(60, 70))
    found, mx = frame(IMPROVEMENT_FACTORS(*counts)), rates(*counts).values
    for row, logs in zip(found.to_dict("records"), np.log(mx / (1 + mx / 2)), strict=True):
        line = linregress(counts[0].years - 2011, logs)
        assert (row["lambda"], row["se"], row["qx"]) == pytest.approx(
            (-line.slope, line.stderr, np.exp(line.intercept))
        )
        assert row["improvement"] == pytest.approx(1 - np.exp(line.slope))


def test_smoothed_factors_cover_empty_ages_and_are_smoother():
    counts = hmd_counts("PRT", "female", years=(1990, 2019))
    rough, smooth = (frame(IMPROVEMENT_FACTORS(*counts, smoothing))["lambda"] for smoothing in (None, 3))
    assert len(smooth) == 111
    assert np.diff(smooth, 2).std() < np.diff(rough, 2).std() / 10
    assert smooth.mean() == pytest.approx(rough.mean(), abs=1e-3)


def test_series_match_the_peers():
    kt = peer("arima/series.csv").query("series == 'svd_dt_kt'")
    walk = frame(SERIES_FORECAST(kt.value, 20, None, kt["index"]))
    assert_allclose(walk, peer("lca/ew_male_dt_kt_e0.csv")[["year", "kt", "kt_lo95", "kt_hi95"]], rtol=1e-9)
    for series, case in (("ARIMA(1, 1, 0)", "fixed_110_drift"), ("arima", "auto_stepwise")):
        expected = peer_json("arima/results.json")["svd_dt_kt"][case]
        found = values(SERIES_FORECAST(kt.value, 20, series))
        assert_allclose(found.T, [expected[key] for key in ("mean", "lo95", "hi95")], rtol=1e-3)
