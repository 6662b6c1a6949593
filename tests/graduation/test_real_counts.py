"""The default graduation on every state and on every pair of INEGI's files."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.graduation.data import GROUPS, grouped
from tests.support.shared import shared, shared_csv
from vitalicia.data.merging import combine
from vitalicia.data.prepare import prepare
from vitalicia.data.reading import read
from vitalicia.graduation import graduate
from vitalicia.tables import life_table, life_table_from_counts
from vitalicia.tables.closure import close_table


def check(deaths, people, ages, tolerance):
    result = graduate(deaths, people, ages)
    assert ((result.lower > 0) & (result.mx < result.upper) & (result.qx <= 1)).all()
    assert result.expected[result.observed.seen].sum() == pytest.approx(np.sum(deaths), rel=0.01)
    table = life_table(result.mx, "mx", result.ages)
    assert table.ex[0] == pytest.approx(life_table_from_counts(deaths, people, ages).ex[0], abs=tolerance)
    assert close_table(table).table.ex[0] == pytest.approx(table.ex[0], abs=0.5)
    return result


def test_every_state_by_sex_in_single_ages():
    states = shared_csv("data/conapo/entidades_1970-2020.csv.gz").query("AÑO == 2015").groupby(["CVE_GEO", "SEXO"])
    assert len(states) == 64
    for _, counts in states:
        check(counts.DEFUNCIONES, counts.POBLACION, counts.EDAD, 0.1)


def test_every_state_by_sex_in_groups_in_the_year_of_the_pandemic():
    states = shared_csv("data/conapo/quinquenal_1998-2021.csv").query("YEAR == 2020 and CVE_GEO > 0")
    tables = states.dropna().sort_values("Age_group").groupby(["CVE_GEO", "SEX"])
    assert len(tables) == 64
    for _, counts in tables:
        check(counts.Dx, counts.PSY, counts.Age_group, 0.1)


@pytest.mark.parametrize(
    ("deaths", "census", "year"),
    [
        *(
            (f"{state}_defunciones_1990-2024.xlsx", f"{state}_censo{year}.xlsx", year)
            for state in ("slp", "bc")
            for year in (2010, 2020)
        ),
        ("mich_defunciones_titles_removed.xlsx", "mich_censo2020_titles_removed.xlsx", 2020),
    ],
)
def test_every_pair_of_state_downloads(deaths, census, year):
    both = combine(
        [
            read(shared(f"data/inegi/{deaths}"), expected="deaths"),
            read(shared(f"data/inegi/{census}"), expected="population"),
        ]
    )
    for sex in ("male", "female", "total"):
        counts = prepare(both, year, sex)
        check(counts.deaths, counts.population, counts.ages, 0.1)


@pytest.mark.parametrize(("died", "counted", "name"), [("Dxm", "N_h", "Hombres"), ("Dxf", "N_m", "Mujeres")])
def test_the_national_files_and_the_heaping_of_the_2020_census(died, counted, name):
    census = shared_csv("data/inegi/nacional_censos_2010_2020_edad_simple_tidy.csv").query("year == 2020").dropna()
    people = census.sort_values("x")[counted].to_numpy(float)
    deaths = shared_csv("data/inegi/nacional_defunciones_2019_quinquenal_tidy.csv").dropna()[died]
    check(deaths, grouped(people), GROUPS, 0.1)
    # CONAPO's deaths are smooth, so over the census they show its heaping alone.
    smooth = shared_csv("data/conapo/nacional_1950-2050.csv").query(f"AÑO == 2020 and SEXO == '{name}'").DEFUNCIONES
    deaths = grouped(smooth, range(len(people)))
    result = check(deaths, people, None, 0.4)
    assert (np.diff((deaths / people)[30:91]) < 0).sum() > 10
    assert (np.diff(result.mx[30:91]) > 0).all()
    assert_allclose(result.mx[:21], (deaths / people)[:21], rtol=0.2)
