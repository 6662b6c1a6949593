"""An open group whose projected rate falls beyond belief is doubted, and held in the table that prices use."""

from types import SimpleNamespace

import numpy as np
import pytest

import vitalicia as vt
from tests.forecast.data import NATIONS, grouped, hmd_counts
from tests.support.shared import shared
from vitalicia.data.catalogue import Catalogue
from vitalicia.forecast import forecast_mortality
from vitalicia.reports.sections import common
from vitalicia.study.outlook import build_outlook
from vitalicia.study.typed import choose
from vitalicia.tables.generational import cohort_table

pytestmark = pytest.mark.filterwarnings("ignore::vitalicia.messages.DataWarning")

FILES = ("bc_censo2010.xlsx", "bc_censo2020.xlsx", "bc_defunciones_1990-2024.xlsx")


@pytest.fixture(scope="module")
def counts():
    return vt.read(*(shared(f"data/inegi/{name}") for name in FILES))


def test_baja_california_is_doubted_whatever_the_horizon(counts):
    long, short = (vt.mortality_forecast(counts, horizon, "male") for horizon in (50, 5))
    year = long.years[long.mx.values[-1] < 1 / 15][0]
    for forecast in (long, short):
        assert any(f"From {year}, the projected rate of the group 85+" in note.en for note in forecast.notes)


def test_its_table_stops_at_fifteen_years_from_the_forecast_or_either_block(counts):
    forecast = vt.mortality_forecast(counts, 50, "male")
    for source in (forecast, forecast.qx, forecast.mx):
        table = cohort_table(source)
        left = 0.5 + np.cumprod(1 - table.qx[85:], axis=0).sum(axis=0)
        assert left[:50] == pytest.approx(np.minimum(1 / forecast.mx.values[-1], 15))
        assert left.max() == pytest.approx(15)
        assert any("stops at 15 years" in note.en for note in table.notes)


@pytest.mark.parametrize("country", NATIONS)
def test_nations_raise_no_doubt(country):
    for sex, top in (("Female", 85), ("Male", 90)):
        groups = [grouped(one, [0, 1, *range(5, top + 1, 5)]) for one in hmd_counts(country, sex, years=(1990, 2019))]
        assert forecast_mortality(*groups, 50).doubts() == ()


def test_the_doubt_is_among_those_of_a_reports_first_page(counts):
    study = choose(horizon=10, sex="male")
    outlook = build_outlook(Catalogue(counts).region(None), study, "male")
    results = SimpleNamespace(bases={"male": SimpleNamespace(doubts=())}, outlooks={"male": outlook})
    assert any("85+" in line for line in common.doubts(results))
