"""Bad or absent data give a message that names the age, and no figure."""

import numpy as np

from tests.workbooks.template.pasting import DASH, census, numbers, paste


def assert_refused(book, *parts):
    for message in ("table_message", "smoothing_message", "annuity_message"):
        assert all(part in book[message] for part in parts), book[message]
    for result in ("expectancy_at_birth", "smoothed_expectancy_at_birth", "balance_needed", "deposit"):
        assert book[result] == DASH
    assert numbers(book["life_table_rows"]).size == 0
    assert {cell for row in book["sensitivity"] for cell in row} == {DASH}


def test_a_bad_cell_stops_its_own_sex_and_the_total(book):
    for name, age, wrong, said in (
        ("deaths", 37, "1,234", "text"),
        ("deaths", 0, -5, "negative"),
        ("population", 52, None, "missing"),
        ("population", 100, None, "missing"),
        ("deaths", 100, " ", "text"),
        ("deaths", 64, "=NA()", "error"),
    ):
        before = book[name][age][1]
        book.paste(name, [[wrong]], row=age, column=1)
        assert_refused(book, f"men: the {name} value at age {age} ", said)
        assert all(f"age {age} " in book[message] for message in ("data_message", "cover_message", "states_message"))
        men, women, total = book["expectancies_at_birth"][0]
        assert (men, round(women, 1), total) == (DASH, 77.6, DASH)
        book.paste(name, [[before]], row=age, column=1)
    assert book["expectancy_at_birth"] != DASH


def test_a_bad_cell_in_a_state_is_named_and_leaves_the_others_alone(book):
    for at, name in enumerate(("state_deaths", "state_population")):
        book.paste(name, np.column_stack([census()["total"][at]]), column=93)
    book.paste("state_deaths", [["n/d"]], row=12, column=93)
    assert book["expectancy_at_birth"] != DASH
    assert "Zacatecas, total: the deaths value at age 12" in book["state_data_message"]
    book.type(region="Zacatecas")
    assert_refused(book, "Zacatecas", "age 12")


def test_the_cover_says_that_the_state_sheets_are_empty_until_a_state_is_pasted(book):
    assert ["mpty" in book[name] for name in ("about_state_data", "about_states")] == [True, True]
    book.paste("state_deaths", [[5]], column=93)
    assert ["mpty" in book[name] for name in ("about_state_data", "about_states")] == [False, False]


def test_an_empty_state_gives_a_hint(book):
    book.type(region="Sonora")
    assert_refused(book, "Sonora", "no data yet", "Data by state")
    book.clear("deaths", "population")
    book.type(region="Estados Unidos Mexicanos")
    assert_refused(book, "no data yet")
    assert "no data yet" in book["data_message"]


def test_counts_that_cannot_make_a_table(book):
    book.type(sex="Men")
    counts = census()
    for said, male in {
        "the population is zero at age 40": counts["male"] * [np.ones(101), np.arange(101) != 40],
        "no deaths at all": counts["male"] * [[0], [1]],
        "not swapped": counts["male"][::-1],
    }.items():
        paste(book, counts | {"male": male})
        assert_refused(book, said)
    paste(book, {sex: np.add.reduceat(both, range(0, 90, 5), axis=1) for sex, both in counts.items()})
    assert_refused(book, "end at age 17", "Single ages")


def test_blocks_pasted_in_the_wrong_way(book):
    counts = census()
    book.paste("deaths", np.column_stack([counts[sex][0] for sex in ("male", "female", "total")]))
    assert_refused(book, "Total is not the sum")
    paste(book, counts)
    for name, row, column, wrong, right, said in (
        ("deaths_ages", 101 - 1, 0, "No especificado", 100, "row of age 100"),
        ("population_ages", 85, 0, "85+", 85, "row of age 85"),
        ("deaths_sexes", 0, 1, "M", "Men", "headers must be"),
        ("deaths", 111, 1, "n/d", None, "unknown age"),
        ("deaths", 112, 1, 3, None, "past age 110"),
        ("population", 104, 2, 3, None, "age 101 is missing"),
    ):
        book.paste(name, [[wrong]], row, column)
        assert_refused(book, said)
        book.paste(name, [[right]], row, column)
    for name in ("deaths", "population"):
        book.paste(name, [[None]], row=100, column=1)
    assert_refused(book, "men end at age 99 and women at 100")


def test_shorter_data_pasted_over_longer_are_noticed(book):
    for at, name in enumerate(("deaths", "population")):
        book.paste(name, np.column_stack([census(85)[sex][at] for sex in ("male", "female")]), column=1)
    assert_refused(book, "leap at age 85")
    heaped = np.where(np.arange(101) % 10 == 0, 8, 1)
    paste(book, {sex: both * heaped for sex, both in census().items()})
    assert book["expectancy_at_birth"] != DASH


def test_an_open_group_that_would_live_too_long_is_questioned(book):
    book.paste("deaths", [[100, 200]], row=100, column=1)
    assert all("past 115" in book[f"{sheet}_message"] for sheet in ("cover", "table", "annuity"))


def test_selectors_pasted_over(book):
    book.type(method="other")
    assert_refused(book, "Choose the region, sex and method")
    assert book["expectancies_at_birth"][0] == [DASH] * 3
