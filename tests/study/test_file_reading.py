"""What a study file says of how to read its files, and tables that need more than one column to price."""

import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vitalicia as vt
from tests.data.reading.cases import as_csv, cells, save, truth
from tests.data.reading.test_mapping import CRYPTIC
from tests.data.reading.test_rates import xtbml
from tests.support.fake_host import FakeHost
from tests.support.shared import shared
from vitalicia import formulas
from vitalicia.actions import press
from vitalicia.data.catalogue import Catalogue
from vitalicia.data.reading import read, read_rows
from vitalicia.messages import wording
from vitalicia.study.basis import build_basis
from vitalicia.study.choices import Study, read_study
from vitalicia.study.file_tables import file_tables, with_scales
from vitalicia.study.loading import read_sources
from vitalicia.study.results import compute
from vitalicia.study.schema import read_toml, to_toml

STUDY = """format = 1
[[inputs]]
file = "años.csv"
year = 2020
range = "A1:E39"
map = { edad = "TRAMO", sex = "K1", deaths = "D", "población" = "V9" }
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_study_keeps_its_mapping_in_any_encoding(tmp_path, encoding):
    save(tmp_path / "años.csv", as_csv([*CRYPTIC, [1, 1, "otros", 5, 5]]))
    study = read_toml(save(tmp_path / "a.toml", STUDY.replace("\n", "\r\n").encode(encoding)), Study, 1)
    sums = read_sources(study, tmp_path).inputs[0].frame.groupby("quantity")["value"].sum()
    assert sums.tolist() == np.sum([row[3:] for row in CRYPTIC[1:]], axis=0).tolist()
    assert read_toml(save(tmp_path / "b.toml", to_toml(study)), Study, 1) == study


def annuity(rates, rate):
    return np.sum(np.cumprod(1 - np.array(rates)) / (1 + rate) ** np.arange(1, len(rates) + 1))


@pytest.mark.parametrize("age", [3, 40, 80])
def test_the_soa_s_select_table_prices(age):
    path = shared("data/publishers/soa_t428.csv")
    lines = [line.split(",") for line in path.read_text("cp1252").splitlines() if line[:1].isdigit()]
    rates = [*map(float, lines[age][1:]), *(float(line[1]) for line in lines[81 + age :])]
    assert vt.annuity(file_tables(read(path))[0].mortality, age, 0.04) == pytest.approx(annuity(rates, 0.04))


def test_improvement_by_age_and_year_prices():
    def q(age):
        return min(0.01 * 1.11 ** (age - 60), 1)

    def factor(age, year):
        return 0.02 - (age - 60) / 5000 - (min(year, 2023) - 2021) / 500

    header = ["Edad", "qx 2020", *(f"Mejora {year}" for year in (2021, 2022, 2023))]
    counts = read_rows([header, *([x, q(x), *(factor(x, t) for t in (2021, 2022, 2023))] for x in range(60, 106))])
    rates = [q(x) * np.prod([1 - factor(x, t) for t in range(2021, 2022 + x - 65 + 1)]) for x in range(65, 105)]
    assert vt.annuity(file_tables(counts)[0].mortality, 65, 0.03, year=2022) == pytest.approx(annuity(rates, 0.03))
    with pytest.raises(vt.InputError, match="base year 2015"):
        file_tables(counts, base_year=2015)


def test_chile_s_table_of_2020_has_its_factors():
    table = file_tables(read(shared("data/tables/cmf_tablas_chile.xlsx")), "TABLA CB-2020-HOMBRES")[0]
    rates = table.mortality.in_years(2020, 2022).values
    assert rates[65, 0] == 0.00887369
    assert rates[0, 2] == pytest.approx(0.00615389 * (1 - 0.039574) * (1 - 0.037487))


@pytest.mark.parametrize(
    "roles",
    [
        ["age=TRAMO", "sex=K1", "deaths=V7", "population=Gente"],
        ["age=C", "sex=B", "deaths=D"],
    ],
)
def test_each_of_several_files_gets_its_share_of_a_mapping(tmp_path, roles):
    deaths = save(tmp_path / "a.csv", as_csv(CRYPTIC))
    people = [["Edad", "Sexo", "Gente"], *([row[2], row[1], row[4]] for row in CRYPTIC[1:])]
    counts = vt.read(deaths, save(tmp_path / "b.csv", as_csv(people)), map=roles, year=2020)
    assert cells(counts) == truth(("deaths", "population"))


def test_a_scale_in_a_file_of_its_own(tmp_path):
    rates = "<Axis>" + "".join(f'<Y t="{x}">{min(0.01 * 1.11 ** (x - 60), 1)}</Y>' for x in range(60, 106)) + "</Axis>"
    factors = "".join(
        f'<Axis t="{x}"><Axis><Y t="2020">0.02</Y><Y t="2021">0.01</Y></Axis></Axis>' for x in range(60, 106)
    )
    table = save(tmp_path / "table.xml", xtbml("Annuitant Mortality", (["Age"], rates)))
    scale = save(tmp_path / "scale.xml", xtbml("Projection Scale", (["Age", "Year"], factors)))
    with zipfile.ZipFile(both := tmp_path / "both.zip", "w") as archive:
        for path in (table, scale):
            archive.write(path, path.name)
    for counts in (with_scales(read(table), [read(scale)]), read(both)):
        assert file_tables(counts, base_year=2019)[0].mortality.in_years(2019, 2022).values[0, 3] == pytest.approx(
            0.01 * 0.98 * 0.99**2
        )
    host = FakeHost(files=[scale, table], answers=["2019"])
    assert press("import_table", host), host.failures
    (cells_named,) = (cells for sheet in host.drawn for _, cells in sheet.names)
    q = [0.01 * 0.98 * 0.99, 0.0111 * 0.98 * 0.99**2]
    assert formulas.ANNUITY_AX(cells_named.values(), 60, 0.03, 2, year=2021) == pytest.approx(annuity(q, 0.03))
    save(scale, scale.read_text().replace("Female", "Male"))
    with pytest.raises(vt.InputError, match="factors for women"):
        file_tables(with_scales(read(table), [read(scale)]), base_year=2019)


@pytest.mark.parametrize("book", ["valores.xlsx", "libro.ods"])
def test_a_released_imported_sheet_reads_as_the_file_that_it_came_from(book):
    folder = Path(__file__).parents[1] / "frozen" / "a730975"
    found, source = read(folder / book, sheet="Datos"), read(folder / "informe" / "study" / "conteos.csv")
    sums = [counts.frame.groupby(["region", "year", "quantity"])["value"].sum().to_dict() for counts in (found, source)]
    assert sums[0] == sums[1] and not found.notes


@pytest.mark.parametrize("is_base", [False, True])
def test_a_base_year_is_no_pandemic_year(is_base):
    rows = [["Edad", "qx 2020", "Mejora 2021", "Mejora 2022"]]
    rows += [[x, min(0.01 * 1.11 ** (x - 60), 1), 0.01, 0.01] for x in range(60, 106)]
    region = Catalogue(read_rows(row[: 4 if is_base else 2] for row in rows)).region(None)
    assert (wording("data.pandemic") in build_basis(region, Study()).doubts) != is_base


@pytest.mark.parametrize(
    ("chosen", "data"),
    [
        ("", 'region = "Vejez-Hombres!I4:K114"'),
        (', sheet = "Vejez-Hombres"', "year = 2014"),
    ],
)
def test_a_released_study_of_chile_s_tables_runs_without_their_factors(tmp_path, chosen, data):
    path = shutil.copy(shared("data/tables/cmf_tablas_chile.xlsx"), tmp_path / "cmf.xlsx")
    (tmp_path / "study.toml").write_text(
        f"""format = 1
inputs = [{{ file = "cmf.xlsx"{chosen} }}]
data = {{ {data} }}
tables = [{{ name = "CB", file = "cmf.xlsx", table = "Vejez-Hombres!I4:K114" }}]
interest = {{ rate = 0.03 }}
products = [{{ sex = "male", age = 65, amount = 1, table = "CB" }}, {{ sex = "male", age = 65, amount = 1 }}]
"""
    )
    rates = pd.read_excel(path, "Vejez-Hombres", header=None, engine="calamine").iloc[3:114, 9].to_numpy(float)
    results = compute(read_study(tmp_path / "study.toml"), tmp_path)
    assert results.bases["male"].table.qx[:110] == pytest.approx(rates[:110])
    table, _ = results.sources.table("CB", "male")
    assert vt.annuity(table, 65, 0.03) == pytest.approx(annuity(rates[65:110], 0.03))
    assert wording("study.improvement_not_applied", name="CB") in results.products[0].notes
