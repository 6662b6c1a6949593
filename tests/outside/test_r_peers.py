"""Forecasts and splits of Spain and Portugal, against R's demography, ftsa, DemoTools and ungroup packages."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.forecast.data import grouped, hmd_counts
from tests.support.cells import frame
from tests.support.shared import peer
from tests.support.towns import expectancy
from vitalicia.forecast import forecast_mortality, lee_carter, li_lee
from vitalicia.formulas import SPLIT_AGES

POPULATIONS = pytest.mark.parametrize("country, sex", [(c, s) for c in ("ESP", "PRT") for s in ("female", "male")])


@POPULATIONS
def test_bms_chooses_the_same_period(country, sex):
    cases = peer("more/bms_period.csv").query("country == @country and sex == @sex")
    assert len(cases) == 2
    for case in cases.itertuples():
        counts = hmd_counts(country, sex, (case.first_age, case.last_age), (case.first_year, case.last_year))
        found = lee_carter(*counts, 20, "bms", sex=sex)
        assert found.fit.history.years[0] == case.chosen_first_year
        # Portugal has cells with no deaths, which the two fill differently.
        tolerance = 1e-3 if (country, case.first_age) == ("PRT", 0) else 1e-8
        assert found.mx.values[65 - case.first_age, -1] == pytest.approx(case.mx65_after_20, rel=tolerance)


@POPULATIONS
@pytest.mark.parametrize(
    ("model", "series", "years"),
    [("hu", "rwdrift", 0.2), ("hu", "arima", 0.8), ("hu_weighted", "rwdrift", 0.5), ("hu_weighted", "arima", 0.8)],
)
def test_hyndman_ullah_gives_nearly_the_same_life_expectancy(country, sex, model, series, years):
    """The smoothers and the search for ARIMA orders differ. `hu_robust` picks other outliers, so it is left out."""
    case = peer("more/hyndman_ullah.csv").query(
        "country == @country and sex == @sex and model == @model and series == @series"
    )
    counts = hmd_counts(country, sex, (0, case.age.max()), (case.first_year.min(), case.last_year.max()))
    series = series.replace("rwdrift", "random_walk")
    found = forecast_mortality(*counts, 30, model, jump_off="fitted", sex=sex, series=series).mx.values
    for ahead in (1, 10, 30):
        expected = expectancy(case.mx[case.h == ahead].to_numpy())
        assert expectancy(found[:, ahead - 1]) == pytest.approx(expected, abs=years)


def test_li_lee_follows_the_paper():
    counts = {sex: hmd_counts("ESP", sex, (0, 95), (1960, 2019)) for sex in ("male", "female")}
    found = li_lee(*({sex: pair[part] for sex, pair in counts.items()} for part in (0, 1)), 50).forecasts
    for (sex, ahead), case in peer("more/li_lee.csv").groupby(["sex", "h"]):
        assert_allclose(
            np.log(found[sex].mx.values[:, ahead - 1]), np.log(case.mx_paper), atol=0.02 if sex == "female" else 1e-4
        )


@pytest.mark.parametrize(("quantity", "part"), [("deaths", 0), ("pop", 1)])
def test_age_groups_are_split_alike(quantity, part):
    starts, expected = list(range(0, 95, 5)), peer("more/split_ages.csv")[10:90]
    counts = grouped(hmd_counts("PRT", "female", years=(2019, 2019))[part], starts).values[:, 0]
    for method in ("sprague", "beers"):
        assert_allclose(frame(SPLIT_AGES(counts, starts, method)).value[10:90], expected[f"{quantity}_{method}"], 1e-7)
    # We hold each group to its total and ungroup does not, so ages with a handful of deaths differ more.
    gaps = frame(SPLIT_AGES(counts, starts, "pclm")).value[10:90] / expected[f"{quantity}_pclm"] - 1
    assert gaps.abs().median() < 0.01
