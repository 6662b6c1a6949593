"""Other offices' downloads give the check values of ../shared/data/README.md, through the command line."""

import numpy as np
import pandas as pd
import pytest

from tests.data.reading.test_real_files import printed
from tests.support import towns
from tests.support.command import vitalicia
from tests.support.shared import shared
from vitalicia.data.municipality import Municipality
from vitalicia.data.reading import read_rows

TOWNS = "--by municipality"


def rows_of(name, flags, rows):
    frame, _ = printed(name if "/" in name else f"publishers/{name}", flags)
    return frame.query(rows, engine="python") if rows else frame


@pytest.mark.parametrize(
    ("name", "flags", "rows", "total"),
    [
        ("iter2010_poblacion.csv", "", "", 110_939_132),
        ("iter2010_poblacion.csv", "", "region == 'Yucatán'", 1_942_979),
        ("iter2010_poblacion.csv", TOWNS, "region.str.startswith('Yucatán')", 1_942_979),
        ("iter2010_poblacion.csv", TOWNS, "region.str.endswith(' Suma')", 1_857),
        ("iter2020_colima.csv", "", "region == 'Colima' and year == 2020", 731_391),
        ("iter2020_colima.csv", TOWNS, "", 731_391),
        ("iter2020_colima.csv", TOWNS, "region.str.contains('Armería') and sex == 'female'", 13_686),
        ("conapo_municipal_bc.xlsx", "", "year == 2020", 3_729_225),
        ("conapo_municipal_bc.xlsx", TOWNS, "year == 2020", 3_729_225),
        ("conapo_municipal_colima.xlsx", "", "year == 2020", 782_831),
        ("conapo_municipal_colima.xlsx", TOWNS, "year == 2020", 782_831),
        ("conapo_municipal_colima.xlsx", TOWNS, "year == 2020 and region == 'Colima / 06001 Armería'", 34_133),
        ("conapo_municipal_colima.xlsx", TOWNS, "year == 2020 and region == 'Colima / 06002 Colima'", 172_513),
        ("conapo_indicadores_colima.xlsx", "", "year == 1990 and quantity == 'deaths'", 2_667),
        ("conapo_indicadores_colima.xlsx", "", "year == 1990 and quantity == 'population'", 473_115),
        ("conapo_indicadores_colima.xlsx", "--quantity deaths", "year == 1990", 2_667),
        ("dgis_poblacion_2010.xlsx", "", "sex == 'male'", 563_126),
        ("dgis_poblacion_2010.xlsx", "--sheet Hombres", "sex == 'male' and year == 2010", 563_126),
        ("dgis_poblacion_2010.xlsx", "--sheet Hombres", "sex != 'male'", 0),
        ("dgis_poblacion_2010.xlsx", f"--sheet Hombres {TOWNS}", "sex == 'male'", 563_126),
        ("dgis_poblacion_2010.xlsx", f"--sheet Hombres {TOWNS}", "sex != 'male'", 0),
        ("ibge_projecoes_sc.xlsx", "", "year == 2010 and sex == 'female'", 3_199_431),
        ("ibge_projecoes_sc.xlsx", "", "year == 2010", 6_353_055),
        ("deis_argentina_2016.csv", "", "quantity == 'deaths'", 596),
        ("ine_poblacion.xlsx", "", "year == 2021", 47_394_223),
        ("ine_ejemplo.px", "", "quantity == 'population'", 95_258),
        ("ine_ejemplo.px", "", "region == '42001-Abejar'", 380),
        ("inec_costa_rica.xlsx", "", "year == 2011", 4_592_149),
        ("cdc_wonder.csv", "", "year == 2019 and quantity == 'deaths'", 2_854_838),
        ("cdc_wonder.csv", "--quantity deaths", "year == 2019", 2_854_838),
        ("typed/muertes_y_total.csv", "", "quantity == 'deaths'", 78_814),
        ("typed/muertes_y_total.csv", "", "quantity == 'exposure'", 14_878_657),
    ],
)
def test_sums(name, flags, rows, total):
    # INE rounds each figure apart, so its ages miss its total by a few people.
    within = 15 if name == "ine_poblacion.xlsx" else 0.5
    assert rows_of(name, flags, rows)["value"].sum() == pytest.approx(total, abs=within)


@pytest.mark.parametrize(
    ("name", "flags", "rows", "value"),
    [
        ("conapo_indicadores_colima.xlsx", "", "year == 1990 and quantity == 'ex' and sex == 'male'", 67.97),
        ("ibge_tabua_2005.xls", "", "quantity == 'qx' and age == 80", 1),
        ("ibge_tabua_2005.xls", "", "quantity == 'qx' and age == 0", 0.025769),
        ("ibge_tabua_2014.xls", "", "quantity == 'ex' and age == 0", 75.20),
        ("ibge_tabua_2014.xls", "", "quantity == 'qx' and age == 60", 0.011109),
        ("ibge_abreviada_para.xls", "", "quantity == 'ex' and age == 0 and sex == 'total'", 70.84),
        ("ibge_abreviada_para.xls", "", "quantity == 'ex' and age == 0 and sex == 'male'", 67.45),
        ("eurostat_mlexpec.tsv", "", "region == 'EEA30_2007' and year == 2014 and age == 1 and sex == 'female'", 83.0),
        ("cdc_wonder.csv", "--quantity mx", "year == 2015 and age == 0 and sex == 'male'", 0.006392),
        ("who_ecuador.csv", "", "quantity == 'nLx' and year == 2019 and age == 0 and sex == 'total'", 98_926.49),
        ("ons_life_tables.xlsx", "--sheet 2017-2019", "quantity == 'ex' and age == 0 and sex == 'male'", 79.37),
        (
            "ons_life_tables.xlsx",
            "",
            "region == '2016-2018' and quantity == 'ex' and age == 0 and sex == 'male'",
            79.25,
        ),
        ("soa_t17.csv", "", "age == 0 and quantity == 'qx' and sex == 'female'", 0.00245),
        ("soa_t428.csv", "", "age == 0 and quantity == 'select_0'", 0.00077),
        ("soa_t428.csv", "", "age == 80 and quantity == 'select_14'", 0.23647),
        ("soa_t428.csv", "", "age == 15 and quantity == 'qx'", 0.00052),
        ("hmd_cohort_denmark.txt.gz", "--year 1950", "age == 0 and sex == 'male'", 0.034224),
        (
            "tables/cmf_tablas_chile.xlsx",
            "--quantity qx",
            "region == 'TABLA CB-2020-HOMBRES' and age == 65",
            0.00887369,
        ),
    ],
)
def test_single_values(name, flags, rows, value):
    assert rows_of(name, flags, rows)["value"].item() == pytest.approx(value, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "count"), [("iter2010_poblacion.csv", 2456), ("conapo_municipal_bc.xlsx", 5), ("iter2020_colima.csv", 10)]
)
def test_how_many_municipalities(name, count):
    assert rows_of(name, TOWNS, "")["region"].nunique() == count


def test_cohorts_are_refused_as_such():
    run = vitalicia("read", shared("data/publishers/hmd_cohort_denmark.txt.gz"))
    assert run.status == 2
    assert "by cohort" in run.err


@pytest.mark.parametrize(
    ("name", "count"),
    [("iter2020_colima.csv", 10), ("conapo_municipal_bc.xlsx", 5), ("conapo_municipal_colima.xlsx", 10)],
)
def test_municipal_tables_from_a_published_population_and_made_up_deaths(tmp_path, name, count):
    """Deaths are drawn at the nation's rates, averaged within each of the file's groups."""
    path, random = shared(f"data/publishers/{name}"), np.random.default_rng(4)
    national = dict(zip(towns.SEXES, np.swapaxes(towns.bundled_states(1)["Aguascalientes"], 0, 1), strict=True))
    rows = [["ent_resid", "mun_resid", "sexo", "edad", "anio_regis"]]
    for row in rows_of(name, TOWNS, "year == 2020").dropna(subset="age").itertuples():
        code, ages = (
            Municipality.of(row.region).code,
            np.arange(int(row.age), int(row.age + np.nan_to_num(row.width, nan=101))),
        )
        died, people = national[row.sex][:, ages[ages <= 100]]
        drawn = np.repeat(ages[ages <= 100], random.poisson(row.value * died / people.sum()))
        rows += ([code[:2], code[2:], 1 + (row.sex == "female"), 4000 + age if age else 3001, 2020] for age in drawn)
    deaths, out = towns.write(tmp_path / "defunciones.csv", rows), tmp_path / "tables.csv"
    run = vitalicia("municipalities", deaths, path, "--year", 2020, "--out", out)
    assert run.status == 0, run.err
    births = pd.read_csv(out).query("age == 0")
    assert len(births) == 2 * count
    for sex, (died, people) in national.items():
        assert births["ex"][births["sex"] == sex].median() == pytest.approx(towns.expectancy(died / people), abs=1)


@pytest.mark.parametrize(
    ("name", "flags", "e0"),
    [
        ("ibge_tabua_2014.xls", [], 75.20),
        ("ibge_abreviada_para.xls", ["--sex", "male"], 67.45),
        ("ons_life_tables.xlsx", ["--sheet", "2017-2019", "--sex", "male"], 79.37),
    ],
)
def test_life_tables_give_the_publisher_s_expectancy(tmp_path, name, flags, e0):
    run = vitalicia("table", shared(f"data/publishers/{name}"), *flags, "--out", tmp_path / "table.csv")
    assert run.status == 0, run.err
    assert pd.read_csv(tmp_path / "table.csv")["ex"][0] == pytest.approx(e0, abs=0.03)


def test_iter_without_five_year_groups_as_in_2010():
    whole = pd.read_csv(shared("data/publishers/iter2020_colima.csv"))
    early = whole.drop(columns=whole.loc[:, "P_0A4":"P_85YMAS_M"].columns)
    frame = read_rows([list(early), *early.to_numpy().tolist()]).frame
    assert frame["value"].sum() == 731_391
    women = frame.query("sex == 'female'").set_index("age")["value"]
    assert women[25] == (whole["P_18YMAS_F"] - whole["P_18A24_F"] - whole["P_60YMAS_F"]).sum()
