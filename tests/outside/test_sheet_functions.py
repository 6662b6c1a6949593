"""The functions that the buttons' sheets are made of, against closed forms and figures worked out here."""

import math

import pytest

from vitalicia import InputError
from vitalicia import formulas as f
from vitalicia.messages import collect_notes

STARTS, RATES = (50, 60, 70, 80), (0.007, 0.016, 0.037, 0.11)


def imported(years, fall=0.0):
    """Rates that fall by the same share each year, with deaths that match them exactly."""
    return [
        ["X", year, "total", age, 10 if age < 80 else None, quantity, value]
        for year in years
        for age, rate in zip(STARTS, RATES, strict=True)
        for quantity, value in (("deaths", 1e6 * rate * (1 - fall) ** (year - years[0])), ("population", 1e6))
    ]


def test_study_table_under_a_constant_force_in_each_group():
    alive, lived = 1.0, 0.0
    for age, rate in zip(STARTS, RATES, strict=True):
        left = math.exp(-10 * rate) if age < 80 else 0
        alive, lived = alive * left, lived + alive * (1 - left) / rate
    header, first, *_ = f.STUDY_TABLE(imported([2019, 2020]), year=2020, graduation="none", method="constant_force")
    assert first[header.index("ex")] == pytest.approx(lived)
    caption, _, warning, *_ = f.STUDY_TABLE(imported([2019, 2020]), "basis", year=2020, graduation="none")
    assert (caption, warning[0][:15]) == (["X, 2020, both sexes"], "▲ 2020 and 2021")
    assert f.STUDY_TABLE(imported([2019]), "basis", year=2001)[2][0].startswith("✘")


def test_study_forecast_continues_a_steady_fall():
    header, *rows = f.STUDY_FORECAST(imported(range(2005, 2019), 0.02), last_year=2015, model="svd", horizon=10)
    assert (rows[-1][0], rows[-1][header.index("mx")]) == (2025, pytest.approx(0.016 * 0.98**20))
    assert rows[10][header.index("mx_observed")] == pytest.approx(0.016 * 0.98**10)
    assert rows[11][header.index("mx_observed")] is None


def test_display_table_pads_and_words_but_never_cuts():
    rows = [["id", "sex", "qx"], ["male", "male", 0.5]]
    shown = [["Póliza", "Sexo", "qx", None], ["male", "hombres", 0.5, None], [None] * 4]
    assert f.DISPLAY_TABLE(rows, 3, 4, "es") == shown
    with pytest.raises(InputError, match="do not fit"):
        f.DISPLAY_TABLE(rows, 1)


def test_chart_points_are_numbers_alone():
    ages, rates = [[0], [1], [2], ["3+"], [None]], [[0.1], [0], [0.3], [0.9], [None]]
    assert f.CHART_POINTS(ages, rates, 4, True) == [[0, 0.1], [2, 0.3], [2, 0.3], [2, 0.3]]
    assert f.CHART_POINTS(ages, rates, None, None, [["a"], ["b"], ["a"]], "b") == [[1, 0]]


def test_warning_lines_put_the_gravest_first_and_count_what_is_left():
    first, second = [["• repaired"], ["▲ a long"], ["    doubt"]], [["▲ a long doubt"], ["✘ failed"]]
    assert f.WARNING_LINES(4, first, second) == [["✘ failed"], ["▲ a long doubt"], ["• repaired"], [None]]
    with collect_notes() as left:
        assert f.WARNING_LINES(2, first, second)[1][0].startswith("• 2 more")
    assert list(map(str, left)) == ["▲ a long doubt", "• repaired"]


def test_warnings_of_a_call_are_its_notes_or_its_error():
    assert f.WARNINGS_OF("ANNUITY_AX", "RV08 Hombres", 65, 0.035) == [[None]]
    assert f.WARNINGS_OF("ANNUITY_AX", "EMSSAH-97", 65, 0.035)[0][0].startswith("▲ EMSSA-97")
    # The published table starts at 15.
    assert "15" in f.WARNINGS_OF("ANNUITY_AX", "EMSSAH-97", 10, 0.035)[0][0]
    with pytest.raises(InputError, match="no function"):
        f.WARNINGS_OF("eval", "1")
