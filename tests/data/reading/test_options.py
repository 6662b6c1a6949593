"""No option is ignored in silence, and `assumed` names those that would change the reading."""

import pytest

from tests.data.reading.cases import as_csv, said, save, save_xlsx
from vitalicia import InputError
from vitalicia.data.reading import read, read_rows

PLAIN = [["Edad", "Defunciones"], [0, 12], [1, 3], [2, 5]]


def test_counts_know_their_file(tmp_path):
    assert read(save(tmp_path / "a.csv", as_csv(PLAIN))).context.source == ("a.csv",)


@pytest.mark.parametrize(
    "option",
    [{"sheet": "2"}, {"male": "1"}, {"decimal": "comma"}, {"per": 1000}, {"region_of": "occurrence"}],
    ids=str,
)
def test_an_option_with_no_bearing_gets_a_note(tmp_path, option):
    counts = read(save(tmp_path / "a.csv", as_csv(PLAIN)), **option)
    assert said(counts) == f"--{next(iter(option)).replace('_', '-')} changed nothing in this file."


def test_defaults_and_hints_get_no_note():
    assert not read_rows(PLAIN, year_of="registro", region_of="residence", by="state", expected="population").notes


def test_an_encoding_does_not_apply_to_a_workbook(tmp_path):
    assert "--encoding changed nothing" in said(read(save_xlsx(tmp_path / "a.xlsx", a=PLAIN), encoding="cp1251"))


@pytest.mark.parametrize("option", [{"column": "Low"}, {"category": "Cancer"}, {"male": "7"}, {"table": "Z9"}], ids=str)
def test_a_name_that_matches_nothing_is_an_error(option):
    rows = [["Edad", "Sexo", "Defunciones"], *([age, sex, 5] for sex in (1, 2) for age in range(3))]
    with pytest.raises(InputError, match=next(iter(option.values()))):
        read_rows(rows, **option)


@pytest.mark.parametrize(
    ("rows", "option", "value"),
    [
        ([["Edad", "qx"], [0, 0.5], [1, 0.2], [2, 0.9]], "per", 1000),
        ([["Edad", "Defunciones", "Población"], [0, 1, 90], [1, 2, 80], [2, 3, 70]], "quantity", "deaths"),
        ([["Edad", "Defunciones", "Defunciones alta"], [0, 1, 9], [1, 2, 8], [2, 3, 7]], "column", "alta"),
        ([["Edad", "Sexo", "qx"], *([a, s, a / 9 + (s == "M") / 9] for s in "HM" for a in range(3))], "male", "M"),
        (
            [["Causa", "Edad", "Defunciones"], *([c, a, 4] for c in ("Total", "Gripe") for a in range(3))],
            "category",
            "Gripe",
        ),
    ],
)
def test_assumed_names_what_would_change_the_reading(rows, option, value):
    assert option in read_rows(rows).assumed
    settled = read_rows(rows, **{option: value})
    assert option not in settled.assumed
    assert "changed nothing" not in said(settled)
    assert not read_rows(PLAIN).assumed
