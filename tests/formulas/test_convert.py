import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vitalicia import InputError, use_language
from vitalicia.data.checks import LARGEST
from vitalicia.formulas import QX_TABLE, CellError
from vitalicia.formulas.cells import plain_numbers
from vitalicia.formulas.convert import age_axis, block, flag, numbers, shaped_vector, vector


@pytest.mark.parametrize(
    "cells",
    [
        [1, None, 3],
        [[1, "", 3, None]],
        [["Defunciones"], [1], [None], [3], [None], [""]],
        (("2020 deaths",), (1.0,), (None,), ("3",)),
        np.array([[1], [np.nan], [3]]),
        pd.Series([1, None, 3]),
        pd.DataFrame({"deaths": [1, None, 3]}),
    ],
)
def test_a_vector_drops_its_header_and_trailing_blanks_and_keeps_a_blank_inside(cells):
    np.testing.assert_array_equal(vector(cells), [1, np.nan, 3])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([CellError("#N/A"), 1], "cell 1 .*#N/A"),
        (["#¡DIV/0!", 1], "cell 1 .*error"),
        ([1, 2, CellError("#SPILL!")], "cell 3 .*#SPILL!"),
        (["30,800", 1], "cell 1 .*stored as text"),
        (["deaths", 1, "n/d"], "cell 3"),
        ([1, True], "cell 2"),
        ([1, float("inf")], "cell 2"),
        ([[1, 2], [3, 4]], "one row or column"),
        ([[1, 2], [3]], "row 2"),
    ],
)
def test_what_is_not_a_number_is_never_read_as_one(cells, message):
    with pytest.raises(InputError, match=message):
        vector(cells)


@pytest.mark.parametrize("cells", [[1.0, 2.0], [[1.0, 2.0]], [[1.0], [2.0]]])
def test_ranges_keep_their_shape(cells):
    assert numbers(cells).tolist() == cells
    assert shaped_vector(cells).shaped(np.array([1.0, 2.0])).tolist() == cells


CELL = (
    st.integers(-2, 300) | st.floats() | st.sampled_from([True, False, np.True_, None, "7", CellError("#N/A"), 10**400])
)


@given(
    st.lists(CELL, min_size=1, max_size=5) | st.lists(st.lists(CELL, min_size=1, max_size=2), min_size=1, max_size=4)
)
def test_the_quick_reading_takes_sane_numbers_in_equal_rows_and_nothing_else(cells):
    rows = cells if isinstance(cells[0], list) else [cells]
    sane = all(type(cell) in (int, float) and abs(cell) <= LARGEST for row in rows for cell in row)
    if sane and len(set(map(len, rows))) == 1:
        assert plain_numbers(cells).tolist() == cells
    else:
        assert plain_numbers(cells) is None


def test_an_age_label_is_not_taken_for_a_header():
    assert len(age_axis(["Menores de 1 año", "1 y más"])) == len(age_axis(["Edad", 0, "1+"])) == 2


def test_a_block_has_years_across_and_ages_down():
    surface = block([[None, 2010, "2020"], [84, 1, None], ["85+", 3, 4]])
    assert (surface.years.tolist(), surface.ages.cells()) == ([2010, 2020], [84, "85+"])
    np.testing.assert_array_equal(block(surface.to_frame()).values, [[1, np.nan], [3, 4]])
    with pytest.raises(InputError, match="years across"):
        block([["year", 0, 1], [2010, 1, 2], [2011, 1, 2]])


def test_flags_take_what_either_host_sends():
    assert [flag(value) for value in (True, 1.0, "sí", [[0]], "FALSO")] == [True, True, True, False, False]


def test_options_and_errors_speak_spanish():
    assert QX_TABLE([1, 2], [9, 9], None, "Estándar", "", "MUJERES") == QX_TABLE([1, 2], [9, 9], sex="female")
    with pytest.raises(InputError) as error:
        QX_TABLE([1, 2], None)
    with use_language("es"):
        assert str(error.value).startswith("population: este argumento está vacío")


@pytest.mark.parametrize("blank", [None, [None], ("",)])
def test_a_whole_column_is_its_filled_part(blank):
    def cell(value):
        return value if blank is None else [value]

    column = [cell(1), blank, cell(3), *[blank] * 1_048_573]
    np.testing.assert_array_equal(vector(column), [1, np.nan, 3])
    column[5000] = cell(4)
    assert len(vector(column[:100_000])) == 5001
