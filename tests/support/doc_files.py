"""A file for each name that the manual's commands use: the real download where there is one, else made up."""

import shutil
import zipfile

import numpy as np
from openpyxl import Workbook

from tests.support import towns
from tests.support.shared import shared
from vitalicia.data.mexico_2010 import mexico_2010
from vitalicia.forecast.us_rates import us_rates
from vitalicia.tables import standard_table

DEATHS, CENSUS = "inegi/slp_defunciones_1990-2024.xlsx", "inegi/slp_censo{}.xlsx"
REAL = {
    **dict.fromkeys(("slp_defunciones_1990-2024.xlsx", "defunciones.xlsx", "deaths.xlsx"), DEATHS),
    **{f"{name}{year}.xlsx": CENSUS.format(year) for name in ("slp_censo", "censo", "census") for year in (2010, 2020)},
    **{f"PRT.{name}_1x1.txt": f"hmd/PRT.{name}_1x1.txt" for name in ("Deaths", "Exposures")},
    "entidades_1970-2020.csv.gz": "conapo/entidades_1970-2020.csv.gz",
    "cmf_tablas_chile.xlsx": "tables/cmf_tablas_chile.xlsx",
    "emssa09.csv": "tables/emssa09_con_mejora.csv",
}


def policies():
    return [["id", "sex", "age", "amount"], *([at, ("male", "female")[at % 2], 60 + at, 96_000] for at in range(20))]


def lives():
    random = np.random.default_rng(1)
    yield ["birth_date", "entry_date", "death_date", "sex"]
    for born, died in zip(random.integers(1935, 1960, 500), random.integers(2016, 2050, 500), strict=True):
        yield [f"{born}-03-15", "2015-01-01", f"{died}-06-20" if died < 2025 else "", "male"]


def table():
    return [["age", "qx"], *zip(*standard_table("EMSSAM-97").columns().values(), strict=True)]


def history():
    rates = us_rates("male")
    yield ["year", "age", "mx"]
    for (row, column), mx in np.ndenumerate(rates.values[50:100, -30:]):
        yield [rates.years[-30:][column], 50 + row, mx]


def _towns():
    return towns.make_towns(towns.bundled_states(2), 6, seed=4)


def census(year):
    return [[f"Año : {year}"], *list(towns.export_rows(_towns(), "people"))[1:]]


def deaths(*years):
    header, *records = towns.record_rows(_towns())
    return [header, *([*record[:-2], year, year] for year in years for record in records)]


def families():
    yield ["id", "role", "sex", "age", "amount", "kind"]
    for number, (sex, kind) in enumerate(
        (sex, kind) for sex in ("male", "female") for kind in ("retirement", "disability")
    ):
        yield [number, "pensioner", sex, 55 + number, 120_000, kind]
        yield [number, "child", "female", 16 + number, "", kind]


def write_unlabelled(path):
    """Deaths by sex under headers that say nothing, from A5 of the second sheet."""
    book = Workbook()
    sheet = book.create_sheet("Hoja2")
    men, women = (mexico_2010(sex)[1] for sex in ("male", "female"))
    for row in (["Anexo"], [], [], [], ["TRAMO", None, "V1", "V2"]):
        sheet.append(row)
    for age in range(0, 100, 5):
        group = slice(age, age + 5 if age < 95 else None)
        label = f"{age} a {age + 4}" if age < 95 else "95 y más"
        sheet.append([label, None, round(men[group].sum()), round(women[group].sum())])
    book.save(path)


MADE_UP = {
    "family.csv": lambda: [
        ["role", "sex", "age"],
        ["pensioner", "male", 55],
        ["spouse", "female", 52],
        ["child", "male", 17],
    ],
    "families.csv": families,
    "dropout.csv": lambda: [["age", "dropout"], *([age, 0.2] for age in range(16, 25))],
    "policies.csv": policies,
    "polizas.csv": lives,
    "table.csv": table,
    "propia.csv": table,
    "history.csv": history,
    "censo2010.csv": lambda: census(2010),
    "censo2020.csv": lambda: census(2020),
    "defunciones.csv": lambda: deaths(2017, 2018, 2019),
    "defunciones_2020.zip": lambda: deaths(2020),
}


def provide(name, folder):
    """Put the file of that name in `folder`, if it is one of the inputs."""
    path = folder / name
    if name in REAL:
        shutil.copy(shared(f"data/{REAL[name]}"), path)
    elif name == "datos.xlsx":
        write_unlabelled(path)
    elif name in MADE_UP and path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.write(towns.write(path.with_suffix(".txt"), MADE_UP[name]()), "conjunto_de_datos.csv")
    elif name in MADE_UP:
        towns.write(path, MADE_UP[name]())
