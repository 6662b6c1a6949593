"""When the reader cannot tell, the user can say; and a reading that cannot be right stops with a question."""

import pytest

from tests.data.reading.cases import AGES, SHORT, STARTS, beside, by_sex, cells, deaths, people, said, save_xlsx, truth
from vitalicia import InputError
from vitalicia.data.reading import read, read_rows
from vitalicia.messages import Ambiguity

BOTH = ("deaths", "population")
CRYPTIC = [["OBS", "K1", "TRAMO", "V7", "V9"]] + [
    [7 * at % 5, code, STARTS[at], deaths(at, sex), people(at, sex)]
    for code, sex in ((1, "male"), (2, "female"))
    for at in AGES
]
HEADER = ["Edad", "Total", "Hombres", "Mujeres"]


@pytest.mark.parametrize(
    "roles",
    [
        {"age": "TRAMO", "sex": "k1", "deaths": "V7", "population": "V9"},
        {"edad": "C", "sexo": "b", "defunciones": "D", "población": "E"},
    ],
)
def test_by_header_or_letter(roles):
    assert cells(read_rows(CRYPTIC, year=2020, map=roles)) == truth(BOTH)


def test_a_refusal_shows_the_headers_and_what_is_missing():
    with pytest.raises(InputError, match=r"ages .* missing.*A = producto, B = precio.*--map"):
        read_rows([["producto", "precio"], ["pan", 3], ["sal", 4]])
    with pytest.raises(InputError, match=r"“MUERTES” \(deaths\) is missing.*D = V7"):
        read_rows(CRYPTIC, map={"age": "TRAMO", "deaths": "MUERTES"})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"map": {"colour": "A"}}, "“colour” is not something"), ({"map": {"age": "C", "deaths": "C"}}, "both age"),
        ({"map": "age=C"}, "each role a column"), ({"map": {"age": "ZZ"}}, "“ZZ”"), ({"range": "B4-H9"}, "not a range"),
        ({"range": "Otra!A1:E9"}, "sheet “Otra”"), ({"range": "Q90:Z99"}, "no table"),
    ],
)  # fmt: skip
def test_mistakes(options, message):
    with pytest.raises(InputError, match=message):
        read_rows(CRYPTIC, **options)


def test_the_user_overrules_the_headers():
    rows = [["Edad", "Población", "Defunciones"], *([SHORT[at], deaths(at), people(at)] for at in AGES)]
    with pytest.raises(Ambiguity, match="swapped"):
        read_rows(rows)
    assert cells(read_rows(rows, year=2020, map={"deaths": "B", "population": "C"})) == truth(BOTH, ["total"])


def test_a_role_with_its_sex_and_a_column_to_ignore():
    rows = [["Edad", "a", "b", "Defunciones"], *([SHORT[at], deaths(at), deaths(at, "female"), 1] for at in AGES)]
    roles = {"defunciones_hombres": "a", "deaths_female": "C", "ignore": "D"}
    assert cells(read_rows(rows, year=2020, map=roles)) == truth()


@pytest.mark.parametrize("columns", ["B,C", "B:C", "Urbana, Rural"])
def test_several_columns_of_one_role_are_added(columns):
    rows = [["Edad", "Urbana", "Rural", "Otra"], *([SHORT[at], deaths(at) - 2, 2, 5] for at in AGES)]
    assert cells(read_rows(rows, year=2020, map={"deaths": columns})) == truth(sexes=["total"])


def test_years_across_keep_their_years():
    rows = [["Tramo", 2019, 2020], *([STARTS[at], deaths(at, year=2019), deaths(at)] for at in AGES)]
    assert cells(read_rows(rows, map={"age": "A", "deaths": "B:C"})) == truth(sexes=["total"], years=(2019, 2020))


def test_columns_far_apart_are_one_table():
    rows = [
        ["Edad", "Defunciones", None, "Nota", "Gente"],
        *([SHORT[at], deaths(at), None, "ok", people(at)] for at in AGES),
    ]
    assert cells(read_rows(rows, year=2020, map={"deaths": "B", "population": "E"})) == truth(BOTH, ["total"])


@pytest.mark.parametrize("cells_asked", ["F2:I22", "$F$3:$I$22", "Datos!F:I", "'Datos'!f1:i22"])
def test_a_range_keeps_its_headers_and_titles(tmp_path, cells_asked):
    rows = beside([["Defunciones 2020"], HEADER, *by_sex(state=2)], [["Defunciones 2020"], HEADER, *by_sex()])
    assert cells(read(save_xlsx(tmp_path / "a.xlsx", Datos=rows), range=cells_asked)) == truth()


def test_a_range_leaves_out_rows_that_are_not_understood():
    rows = [["Defunciones 2020"], HEADER, *by_sex(), ["Niños y jóvenes", 9, 5, 4]]
    with pytest.raises(InputError, match="--range"):
        read_rows(rows)
    assert cells(read_rows(rows, range="A2:D22")) == truth()


def test_a_mapping_picks_the_sheet_that_has_its_columns(tmp_path):
    path = save_xlsx(tmp_path / "a.xlsx", Uno=[["Defunciones"], HEADER, *by_sex(state=2)], Dos=CRYPTIC)
    assert cells(read(path, year=2020, map={"age": "TRAMO", "sex": "K1", "deaths": "V7"})) == truth()


DOUBTED = {
    "impossible ratio": [["Población"], ["Edad", "H", "M"], *([a, m, t] for a, t, m, _ in by_sex(people)[1:])],
    "swapped": [["Edad", "Defunciones", "Población"], *([SHORT[at], deaths(at), people(at) / 1000] for at in AGES)],
    "counted twice": [["Defunciones"], HEADER, *([a, m, m, w] for a, _, m, w in by_sex())],
    "half is missing": [["Edad", "Defunciones"], *([a, 40] for a in SHORT), ["Total", 80 * len(SHORT)]],
    "expectancy of 999": [["Edad", "qx", "ex"], *([age, 0.01 * 1.1**age, 999] for age in range(5))],
    "looks like px": [["Edad", "qx"], *([age, 1 - 1e-4 * 1.09**age] for age in range(90))],
    "by cohort": [["Año", "Edad", "mx"], *([y, a, 1e-3 * 1.1**a] for y in range(1990, 2000) for a in range(2020 - y))],
}  # fmt: skip


@pytest.mark.parametrize("fault", DOUBTED)
def test_an_impossible_reading_stops_unless_the_user_insists(fault):
    with pytest.raises(Ambiguity, match=fault) as asked:
        read_rows(DOUBTED[fault])
    assert fault in said(read_rows(DOUBTED[fault], **{asked.value.option: asked.value.choices[0]}))


def test_a_column_that_names_what_is_asked_for_is_not_passed_over():
    rows = [["Edad", "Total", "Muertes acumuladas"], *([SHORT[at], people(at), deaths(at)] for at in AGES)]
    with pytest.raises(Ambiguity, match="“Muertes acumuladas”"):
        read_rows(rows, expected="deaths")


def test_a_total_that_is_not_exposure_is_left_unread():
    rows = [["Edad", "Muertes", "Total"], *([SHORT[at], deaths(at), 7 * deaths(at)] for at in AGES)]
    counts = read_rows(rows, year=2020)
    assert (cells(counts), said(counts)) == (truth(sexes=["total"]), "Columns not read: Total.")
