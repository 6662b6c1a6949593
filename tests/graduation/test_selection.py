"""The search for λ finds the optimum; `python -m tests.graduation.sweep` is the full check."""

import numpy as np
import pytest

from tests.forecast.data import hmd_counts
from tests.graduation import sweep
from vitalicia.graduation import graduate
from vitalicia.graduation.likelihood import unit_deviance


def one_year(nation, sex, ages, year):
    deaths, exposure = hmd_counts(nation, sex, ages, (year, year))
    return deaths.values[:, 0], exposure.values[:, 0], deaths.ages


def test_spanish_men_in_1984_are_no_straight_line():
    found = graduate(*one_year("ESP", "male", (45, 98), 1984))
    assert found.expected[-4:].sum() == pytest.approx(983, abs=30)  # so many died; a line expects 1,224


# One or two seeds for each method, among those where a scan of unconverged fits goes astray.
@pytest.mark.parametrize("seed", [18, 41, 47, 66, 70, 71, 75, 99, 126, 139])
def test_no_point_of_a_dense_grid_is_better(seed):
    assert [found for found in sweep.line_excesses(seed) if found[2] > sweep.ALLOWED] == []


def test_nor_on_a_surface():
    assert [found for found in sweep.surface_excesses(1) if found[2] > sweep.ALLOWED] == []


def test_the_deviance_keeps_its_digits_next_to_the_data():
    # Its leading term is (d − μ)²/μ.
    assert unit_deviance(np.array([5000.0]), np.array([5000.00001]))[0] == pytest.approx(2e-14, rel=1e-4, abs=0)


def test_a_criterion_that_runs_off_to_no_smoothing_says_so():
    counts = one_year("DNK", "female", (0, 90), 2021)
    said = {name: [note.en for note in graduate(*counts, "poisson", name).notes] for name in ("gcv", "reml")}
    assert [any("nearly the crude rates" in note for note in notes) for notes in said.values()] == [True, False]
