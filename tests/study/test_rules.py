"""The study's rules: merging files, qx before mx, mid-year populations, shocks and typed choices."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vitalicia as vt
from tests.support import studies
from tests.support.command import vitalicia
from tests.support.fake_host import FakeHost
from vitalicia.actions import press
from vitalicia.data import Counts, combine, prepare
from vitalicia.reports import compute, read_study
from vitalicia.study.choices import Closing, Forecasting
from vitalicia.study.typed import choose


def saved(path, frame):
    frame.to_csv(path, index=False)
    return path


def results(folder, files, rest):
    inputs = "".join(f'[[inputs]]\nfile = "{path.name}"\n' for path in files)
    (folder / "study.toml").write_text(f"format = 1\n{inputs}{rest}")
    return compute(read_study(folder / "study.toml"), folder)


@pytest.fixture
def counts(tmp_path):
    (tmp_path / "both.csv").write_text(studies.counts_csv())
    return pd.read_csv(tmp_path / "both.csv")


def test_a_file_of_population_prevails_on_every_route(counts, tmp_path):
    census = counts[counts.year == 2019].drop(columns="deaths").assign(population=lambda rows: 2 * rows.population)
    files = [tmp_path / "both.csv", saved(tmp_path / "census.csv", census)]
    expected, note = census.population.sum(), "the figures of census.csv are used; those in both.csv are not"

    run = vitalicia("table", *files, "--year", 2019, "--crude", "--out", tmp_path / "table.csv")
    assert (pd.read_csv(tmp_path / "table.csv").population.sum(), note in run.err) == (expected, True)
    for order in (files, files[::-1]):
        table = results(tmp_path, order, '[data]\nyear = 2019\nsexes = "total"').bases["total"].table
        assert table.population.sum() == pytest.approx(expected) and any(note in one.en for one in table.notes)
        assert prepare(vt.read(*order), 2019).population.sum() == expected
        host = FakeHost(files=order)
        assert press("import_data", host), host.failures
        rows = [row for sheet in host.rows.values() for row in sheet]
        assert sum(row[6] for row in rows if row[5:6] == ["population"]) == expected
        assert any(note in str(cell) for row in rows for cell in row)


def test_files_of_different_years_or_sexes_are_all_kept(counts, tmp_path):
    for part in (counts.year < 2012, counts.sex == "male"):
        files = [saved(tmp_path / f"{at}.csv", rows) for at, rows in enumerate((counts[part], counts[~part]))]
        assert vt.read(*files).frame.value.sum() == counts.deaths.sum() + counts.population.sum()


@given(st.integers(1, 9), st.integers(1, 9))
def test_the_same_ages_in_other_groups_are_never_added_up(width, other):
    def people(step, start=0):
        return Counts.from_rows(
            ("", 2020, "male", age, step, "population", 10 + step) for age in range(start, start + 30, step)
        )

    assert len(combine([people(width), people(other, 40)]).frame) == len(people(width).frame) + len(people(other).frame)
    with pytest.raises(vt.InputError, match="two sources give different figures"):
        combine([people(width), people(other + width, 1)])


def test_a_file_with_qx_and_mx_is_priced_on_qx_on_every_route(tmp_path):
    qx = vt.standard_table("EMSSAM-97").to_frame()
    path = saved(tmp_path / "rates.csv", qx.assign(mx=1.3 * qx.qx / (1 - qx.qx / 2)))
    expected = np.cumprod(1 - qx.qx[qx.age >= 65]) @ 1.035 ** -np.arange(1.0, (qx.age >= 65).sum() + 1)

    table = vt.life_table(vt.read(path))
    assert vt.annuity(table, 65, 0.035) == pytest.approx(expected)
    assert any("qx and mx disagree" in note.en for note in table.notes)
    run = vitalicia("table", path, "--out", tmp_path / "table.csv")
    assert pd.read_csv(tmp_path / "table.csv").qx.tolist() == pytest.approx(qx.qx.tolist()) and "disagree" in run.err
    run = vitalicia("annuity", "--table", path, "--rate", "3.5%", "--income", 100_000)
    assert f"{100_000 * expected:,.2f}" in run.out and "disagree" in run.err
    products = '[[products]]\nage = 65\n[[products]]\nage = 65\ntable = "own"\n'
    found = results(tmp_path, [path], f'[[tables]]\nname = "own"\nfile = "rates.csv"\n{products}')
    assert [one.factor for one in found.products] == pytest.approx([expected] * 2)


def test_mid_year_moves_a_census_on_every_route(counts, tmp_path):
    """A population that grows by a half in ten years, from 12 June 2010 to 15 March 2020."""
    year = counts[counts.year == 2010].assign(region="Colima")
    both = pd.concat([year, year.assign(year=2020, population=1.5 * year.population)])
    path = saved(tmp_path / "colima.csv", both)
    first, last = 2010 + 162 / 365, 2020 + 74 / 366
    expected = pytest.approx(year.population.sum() * 1.5 ** ((2020.5 - first) / (last - first)))

    assert vt.life_table(vt.read(path), 2020).population.sum() == pytest.approx(1.5 * year.population.sum())
    assert vt.life_table(vt.read(path), 2020, mid_year=True).population.sum() == expected
    vitalicia("table", path, "--year", 2020, "--mid-year", "--out", tmp_path / "table.csv")
    assert pd.read_csv(tmp_path / "table.csv").population.sum() == expected
    found = results(tmp_path, [path], '[data]\nyear = 2020\nsexes = "total"\n[repairs]\nmid_year = true')
    assert found.values["population_total"] == expected
    rows = vt.formulas.PREPARE_COUNTS(vt.read(path).rows(), 2020, mid_year=True)
    assert sum(row[2] for row in rows[1:]) == expected


def test_a_shock_outside_the_pandemic_is_a_doubt_of_the_table_and_is_left_out_of_a_forecast(tmp_path):
    for shock in (1.0, 1.4):
        found = studies.results_of(tmp_path, '[forecast]\nmodel = "lc"\nhorizon = 5', shock=shock)
        doubted = ["2019 stands far above" in note.en for note in found.bases["male"].doubts]
        assert (any(doubted), found.outlooks["male"].excluded) == (shock > 1, (2019,) * (shock > 1))
    kept = studies.results_of(tmp_path, '[forecast]\nmodel = "lc"\nhorizon = 5\nexclude = []', shock=1.4)
    assert 2019 in kept.outlooks["male"].forecast.history.years


def test_choices_are_taken_as_people_type_them():
    study = choose(
        year="2018–2020", sex="Hombres", close_from="90", level="80 %", exclude="2020-21; 1918", ages=(50, 95)
    )
    assert (study.data.years, study.data.sexes, study.closure) == ([2018, 2019, 2020], ("male",), Closing(from_age=90))
    assert study.forecast == Forecasting(exclude=(2020, 2021, 1918), level=0.8, first_age=50, last_age=95)
    assert choose(year=np.int64(2020), smoothing="1e3", exclude=0) == choose(year=2020.0, smoothing=1000, exclude=[])
    for typed in ({"year": [2010, 2015, 2020]}, {"level": "95"}, {"order": 2.5}, {"ages": "95-50"}):
        with pytest.raises(vt.InputError, match=rf"^{next(iter(typed))}: "):
            choose(**typed)
