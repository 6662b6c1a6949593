import numpy as np
import pytest

from tests.support import inegi
from tests.support.shared import shared
from vitalicia import InputError
from vitalicia.data.catalogue import Catalogue
from vitalicia.data.counts import Counts
from vitalicia.data.merging import combine
from vitalicia.data.prepare import prepare, prepare_surfaces
from vitalicia.data.reading import read
from vitalicia.data.regions import NATION, STATES
from vitalicia.graduation.table import graduated_life_table
from vitalicia.messages import Ambiguity
from vitalicia.tables import life_table_from_counts

PAIRS = [
    inegi.SAN_LUIS,
    ("bc_defunciones_1990-2024.xlsx", "bc_censo2010.xlsx", "bc_censo2020.xlsx"),
    ("mich_defunciones_titles_removed.xlsx", "mich_censo2020_titles_removed.xlsx"),
    ("nacional_defunciones_2019_quinquenal_tidy.csv", "nacional_censos_2010_2020_edad_simple_tidy.csv"),
]


def rows(quantity, year, values, region="Colima", sex="total"):
    """Ages 0-4 and 5+, and then unknown."""
    return [
        (region, year, sex, *age, quantity, value)
        for age, value in zip([(0, 5), (5, None), (None, None)], values, strict=False)
    ]


def said(prepared):
    return " ".join(note.en for note in prepared.notes)


@pytest.mark.parametrize(("sex", "e0", "e65"), [("male", 68.85, 14.95), ("female", 75.97, 17.59)])
def test_san_luis_potosi_in_2020(sex, e0, e65):
    counts = prepare(inegi.catalogue(*inegi.SAN_LUIS), 2020, sex)
    table = life_table_from_counts(counts.deaths, counts.population, counts.ages, sex=sex)
    assert (table.expectancy(0), table.expectancy(65)) == pytest.approx((e0, e65), abs=0.01)


def test_prorating_keeps_the_published_totals_and_lists_the_amounts():
    both, male, female = (prepare(inegi.catalogue(*inegi.SAN_LUIS), 2020, sex) for sex in ("total", "male", "female"))
    assert (both.deaths.sum(), both.population.sum()) == pytest.approx((24_427, 2_822_255))
    np.testing.assert_allclose(male.deaths + female.deaths, both.deaths)
    for amount in ("3 of unknown sex", "7 of unknown age", "1,942 of unknown age"):
        assert amount in said(both)


@pytest.mark.parametrize("files", PAIRS, ids=lambda files: files[0][:4])
@pytest.mark.parametrize("sex", ["male", "female", "total"])
def test_the_graduated_table_stays_within_five_hundredths_of_the_abridged(files, sex):
    region = inegi.catalogue(*files).region(None)
    for year in region.counted_years() or region.deaths.years:
        counts = prepare(region, year, sex)
        arguments = (counts.deaths, counts.population, counts.ages)
        single = graduated_life_table(*arguments, sex=sex)
        assert single.ages.is_single
        assert single.ex[0] == pytest.approx(life_table_from_counts(*arguments, sex=sex).ex[0], abs=0.05)
        assert (single.deaths.sum(), single.population.sum()) == pytest.approx(
            (counts.deaths.sum(), counts.population.sum())
        )


def test_the_states_add_up_to_conapos_nation_and_its_life_expectancy():
    states = Catalogue(read(shared("data/conapo/entidades_1970-2020.csv.gz"), year=2015))
    assert prepare(states, region="nacional").deaths.sum() == pytest.approx(701_961)
    men = prepare(states, sex="hombres", region=NATION)
    assert life_table_from_counts(men.deaths, men.population, men.ages, sex="male").ex[0] == pytest.approx(
        71.85, abs=0.1
    )
    assert prepare(states, region="CDMX").region == STATES[8]
    with pytest.raises(Ambiguity, match="--region") as doubt:
        prepare(states)
    assert set(doubt.value.choices) == {NATION, *STATES}


def test_a_year_between_censuses_is_interpolated_to_its_middle_from_inegis_dates():
    data = Counts.from_rows(
        rows("deaths", 2015, [1, 9]) + rows("population", 2010, [100, 1000]) + rows("population", 2020, [200, 1000])
    )
    share = (2015.5 - (2010 + 162 / 365)) / ((2020 + 74 / 366) - (2010 + 162 / 365))
    np.testing.assert_allclose(prepare(data).population, [100 * 2**share, 1000])
    np.testing.assert_allclose(prepare(data, interpolation="linear").population, [100 + 100 * share, 1000])


def test_pooled_years_sum_deaths_and_person_years():
    data = Counts.from_rows(
        rows("deaths", 2019, [1, 9]) + rows("deaths", 2020, [3, 9]) + rows("population", 2020, [50, 500])
    )
    pooled = prepare(data, [2019, 2020])
    assert (pooled.deaths.tolist(), pooled.population.tolist()) == ([4, 18], [100, 1000])
    assert "not moved to the middle of 2019" in said(pooled)


@pytest.mark.parametrize(
    ("population", "options", "message"),
    [
        (rows("population", 2010, [50, 500]), {}, "population is of 2010 and the deaths of 2020"),
        (
            rows("population", 2020, [50, 500], "Sonora"),
            {},
            "population of Colima is missing: the one given is of Sonora",
        ),
        (rows("population", 2020, [50, 500]), {"year": 2021}, "no deaths for 2021"),
        (rows("population", 2020, [50, 500]), {"sex": "male"}, "no data for men"),
        (rows("population", 2020, [50, 500]), {"region": "Sonora"}, "no region “Sonora”"),
        ([], {}, "population of Colima is missing"),
    ],
)
def test_sources_that_do_not_belong_together_are_refused(population, options, message):
    with pytest.raises(InputError, match=message):
        prepare(Counts.from_rows(rows("deaths", 2020, [1, 9]) + population), **options)


def test_a_source_with_no_region_or_year_is_used_and_that_is_said():
    counts = prepare(Counts.from_rows(rows("deaths", 2020, [1, 9]) + rows("population", None, [50, 500], "")))
    assert "taken to be of Colima" in said(counts)
    assert "taken to be of 2020" in said(counts)


def test_a_file_given_twice_counts_once_and_two_versions_are_refused():
    one, other = (Counts.from_rows(rows("deaths", 2020, values)) for values in ([1, 9], [2, 9]))
    assert combine([one, one]).frame["value"].sum() == 10
    with pytest.raises(InputError, match=r"Deaths: two sources give different figures \(Colima 2020\)"):
        combine([one, other])


def test_surfaces_cover_the_years_that_the_censuses_reach():
    surfaces = prepare_surfaces(inegi.catalogue(*inegi.SAN_LUIS))
    assert surfaces.deaths.years.tolist() == list(range(2004, 2025))
    assert surfaces.deaths.to_frame()[2020].sum() == pytest.approx(24_427)
    assert "14 years with no population near them are left out" in said(surfaces)
