"""Tables written as CSV and XTbML read back the same."""

from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.shared import shared
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.data.reading import read
from vitalicia.reports import export_table
from vitalicia.study.file_tables import file_tables, of_sex
from vitalicia.tables import CohortTable, SurvivalTable, life_table_from_counts, standard_table, survival_table

pytestmark = pytest.mark.parametrize("suffix", [".csv", ".xml"])


def table_in(counts, sex):
    table = of_sex({one.sex: one for one in file_tables(counts)}, sex)
    return table.mortality, table.sex


@settings(max_examples=12)
@given(st.integers(0, 60), st.integers(0, 10_000), st.sampled_from(["male", "female", "total"]))
def test_a_period_table_keeps_every_bit(tmp_path, suffix, first_age, seed, sex):
    ages = np.arange(first_age, 105)
    qx = np.append(2e-5 * np.exp(0.095 * ages) * np.random.default_rng(seed).uniform(0.9, 1.1, len(ages)), 1)
    path = tmp_path / f"table{suffix}"
    export_table(SurvivalTable(first_age=first_age, qx=qx), path, "=1+1 <&> #table(", sex, overwrite=True)
    table, whose = table_in(read(path), None)
    assert (table.first_age, table.qx.tolist(), whose) == (first_age, qx.tolist(), sex)
    if suffix == ".xml":
        assert ElementTree.parse(path).findtext(".//TableName") == "=1+1 <&> #table("


def test_a_cohort_table_keeps_its_years(tmp_path, suffix):
    qx = np.outer(standard_table("EMSSAH-97").qx, 0.99 ** np.arange(4))
    qx[-1] = 1
    export_table(CohortTable(first_age=15, qx=qx, first_year=2030), tmp_path / f"table{suffix}")
    table, _ = table_in(read(tmp_path / f"table{suffix}"), None)
    assert (table.first_age, table.first_year, table.qx.tolist()) == (15, 2030, qx.tolist())


def test_an_open_group_is_written_to_the_end_of_life(tmp_path, suffix):
    ages, deaths, population = mexico_2010("female")
    made = life_table_from_counts(deaths, population, ages, sex="female")
    export_table(made, tmp_path / f"table{suffix}", sex="female")
    table, _ = table_in(read(tmp_path / f"table{suffix}"), "female")
    assert table.qx.tolist() == [*survival_table(made).qx[:150], 1]
    assert 0.5 + np.cumprod(1 - table.qx[100:]).sum() == pytest.approx(population[-1] / deaths[-1], rel=1e-4)


def test_the_societys_file_survives(tmp_path, suffix):
    table, sex = table_in(read(shared("data/tables/t2696.xml")), None)
    export_table(table, tmp_path / f"table{suffix}", sex=sex)
    again, whose = table_in(read(tmp_path / f"table{suffix}"), None)
    assert (again.qx[65 - again.first_age], whose) == (0.01713, "male")


def test_a_reports_tables_are_those_of_its_note(report, suffix):
    table, _ = table_in(read(report.folder / "tables" / f"qx_female{suffix}"), "female")
    assert table.qx.tolist() == report.results.tables["life_table_female"]["qx"]
    full, _ = table_in(read(report.folder / "tables" / "life_table_female.csv"), "female")
    assert full.qx.tolist() == table.qx.tolist()
