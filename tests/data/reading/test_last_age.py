"""A bare last age is an open group only where it holds everybody older."""

import numpy as np
import pytest

from vitalicia.data.reading import read_rows

AGES = np.arange(121)
RATES = 1e-5 * 1.11**AGES
PEOPLE = 1e5 * np.exp(-np.cumsum(RATES) + RATES / 2)
COLUMNS = {"deaths": np.round(PEOPLE * RATES), "population": np.round(PEOPLE)}


@pytest.mark.parametrize("names", [["deaths", "population"], ["deaths"], ["population"]])
@pytest.mark.parametrize("last", [80, 85, 89])
@pytest.mark.parametrize("is_open", [False, True])
def test_deaths_that_still_rise_do_not_open_the_last_age(names, last, is_open):
    columns = [[*COLUMNS[name][:last], COLUMNS[name][last : None if is_open else last + 1].sum()] for name in names]
    frame = read_rows([["age", *names], *zip(range(last + 1), *columns, strict=True)]).frame
    assert frame.loc[frame["age"] == last, "width"].isna().tolist() == [is_open] * len(names)
