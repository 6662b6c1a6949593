"""What the blocks rest on reaches every result, and a forecast can be carried further."""

from dataclasses import replace

import numpy as np
import pytest

from tests.forecast.data import made_up
from vitalicia import Text
from vitalicia import forecast as engine
from vitalicia.graduation import graduate_surface
from vitalicia.results import Context

REPAIR = Text("Una reparación.", "A repair.")
DEATHS, EXPOSURE = (
    replace(block, notes=(REPAIR,), context=Context((name,), "Colima", "female"))
    for block, name in zip(made_up(ages=range(60, 100), seed=1), ("d.csv", "e.csv"), strict=True)
)


def test_every_result_keeps_the_context_and_says_each_note_once():
    forecast, smooth = engine.lee_carter(DEATHS, EXPOSURE, 5), graduate_surface(DEATHS, EXPOSURE, "poisson", 100)
    ahead = [forecast, forecast.mx, forecast.qx, forecast.ex, *forecast.interval(), *engine.bootstrap(forecast, 1)]
    past = [forecast.fit, forecast.fit.fitted(), forecast.fit.residuals(), smooth, smooth.surface("qx")]
    past += [engine.compare_forecasts(DEATHS, EXPOSURE, 3, ["lc"]), engine.improvement_factors(DEATHS, EXPOSURE)]
    for result in [*ahead, *past, engine.bootstrap_parameters(DEATHS, EXPOSURE, "lc", 2)]:
        assert result.notes.count(REPAIR) == 1
        assert (result.context.source, result.context.caption.en) == (("d.csv", "e.csv"), "Colima, 1980–2019, women")
    assert {result.context.improvement for result in ahead} == {"lc"}
    assert (forecast.sex, engine.lee_carter(DEATHS, EXPOSURE, 5, sex="total").sex) == ("female", "total")


@pytest.mark.parametrize("model", ["auto", "lee_miller", "m6", "li_lee"])
def test_an_extended_forecast_is_the_longer_one(model):
    def made(horizon):
        if model != "li_lee":
            return engine.forecast_mortality(DEATHS, EXPOSURE, horizon, model)
        other = made_up(ages=range(60, 100), seed=2)[0]
        return engine.li_lee({"a": DEATHS, "b": other}, {"a": EXPOSURE, "b": EXPOSURE}, horizon).forecasts["a"]

    short = made(5)
    longer = short.extended(2059)
    np.testing.assert_allclose(longer.interval()[1].values, made(40).interval()[1].values, rtol=1e-9)
    np.testing.assert_allclose(longer.mx.values[:, :5], short.mx.values, rtol=1e-9)
    assert (longer.fit, longer.notes, longer.context) == (short.fit, short.notes, short.context)
    assert short.extended(2022) is short
    assert short.extended(9999).years[-1] == 2219
