"""The same made-up deaths as each office and user writes them, against a count made one by one."""

import datetime
import random
from collections import Counter

import pytest

from tests.data.reading.cases import as_csv, as_dbf, said, save, save_xlsx
from tests.support.shared import shared
from vitalicia import InputError
from vitalicia.data.reading import read, read_rows
from vitalicia.messages import Ambiguity


class Death:
    def __init__(self, pick):
        self.man, self.cause, self.code = pick.random() < 0.55, pick.choice(["I219", "C349"]), pick.randrange(1, 9)
        self.age = 0 if pick.random() < 0.06 else min(int(pick.betavariate(5, 2) * 108) + 1, 107)
        self.died = datetime.date(2019, pick.randrange(7, 13), pick.randrange(1, 29))
        self.months = pick.randrange(1, 6)
        self.born = datetime.date(2019 - self.age, self.died.month - self.months, self.died.day)
        self.number = self.age or self.months

    def sex(self, male, female):
        return male if self.man else female


PICK = random.Random(0)
DEATHS = [Death(PICK) for _ in range(600)]
EXPECTED = Counter((death.sex("male", "female"), death.age) for death in DEATHS)
LAYOUTS = {
    "decoded INEGI": (
        "ent_resid,sexo,edad,anio_ocur,escolaridad",
        lambda d: ["Colima", d.sex("Hombre", "Mujer"), d.age, 2019, d.code],
    ),
    "INEGI's ages, with sex in words": (
        "SEXO,EDAD,ANIO_REGIS",
        lambda d: [d.sex("H", "M"), 4000 + d.age if d.age else 3000 + d.months, 2019],
    ),
    "ages in words": ("Sexo,Edad,Año", lambda d: [d.sex(1, 2), f"{d.number} {'años' if d.age else 'meses'}", 2019]),
    "Brazil": (
        "CIRC,DTOBITO,DTNASC,IDADE,SEXO",
        lambda d: [9, f"{d.died:%d%m%Y}", f"{d.born:%d%m%Y}", 400 + d.age if d.age else 300 + d.months, d.sex(1, 2)],
    ),
    "Chile": (
        "ANO_DEF,FECHA_DEF,GLOSA_SEXO,EDAD_TIPO,EDAD_CANT,DIAG1",
        lambda d: [2019, d.died, d.sex("Hombre", "Mujer"), 1 if d.age else 2, d.number, d.cause],
    ),
    "units numbered the other way": (
        "sexo,anio_fall,cod_edad,edad", lambda d: [d.sex(1, 2), 2019, 4 if d.age else 3, d.number]
    ),
    "units in words": (
        "Nº,SEXO,EDAD,TIEMPO EDAD,FECHA,CAUSA",
        lambda d: [d.code, d.sex("MASCULINO", "FEMENINO"), d.number, "AÑOS" if d.age else "MESES", d.died, d.cause],
    ),
    "United States": ("year,sex,age", lambda d: [2019, d.sex("M", "F"), 1000 + d.age if d.age else 2000 + d.months]),
    "sexes 1 and 6": ("ANODEF,SEXO,EDAD,ESTUDIOS", lambda d: [2019, d.sex(1, 6), d.age, d.code]),
    "dates alone": ("FEC_NAC,FMuerte,Sexo", lambda d: [f"{d.born:%d/%m/%Y}", f"{d.died:%d %b %Y}", d.sex("M", "F")]),
    "fractions of years": ("sex,age_at_death,year", lambda d: [d.sex("male", "female"), d.age + d.months / 12, 2019]),
}  # fmt: skip


def rows_of(layout):
    header, row = LAYOUTS[layout]
    return [header.split(","), *map(row, DEATHS)]


def by_sex_and_age(counts):
    sums = counts.frame.fillna({"age": -1}).groupby(["sex", "age"])["value"].sum()
    return sums[sums > 0].to_dict()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("ordered", [False, True])
def test_layouts(tmp_path, layout, ordered):
    header, *rows = rows_of(layout)
    rows = [row for _, row in sorted(zip(DEATHS, rows, strict=True), key=lambda pair: -pair[0].age * ordered)]
    counts = read(save(tmp_path / "a.csv", as_csv([header, *rows], ";")))
    assert by_sex_and_age(counts) == EXPECTED
    assert (set(counts.frame["year"]), set(counts.frame["quantity"])) == ({2019}, {"deaths"})


@pytest.mark.parametrize("layout", ["Brazil", "Chile", "dates alone"])
def test_workbooks_and_dbase(tmp_path, layout):
    assert by_sex_and_age(read(save_xlsx(tmp_path / "a.xlsx", datos=[["Defunciones"], *rows_of(layout)]))) == EXPECTED
    assert by_sex_and_age(read(save(tmp_path / "a.dbf", as_dbf(rows_of(layout))))) == EXPECTED


def test_inegis_records_decoded_by_a_user():
    path = shared("data/records/defunciones_decodificadas.csv")
    given = [line.split(",") for line in path.read_text().splitlines()[1:]]
    counts = read(path)
    assert by_sex_and_age(counts) == Counter(("male" if r[2] == "hombre" else "female", int(r[3])) for r in given)
    assert counts.frame.groupby("region")["value"].sum().to_dict() == {"Aguascalientes": 243, "Baja California": 57}
    towns = read(path, by="municipality").frame.groupby("region")["value"].sum()
    assert towns["Aguascalientes / 01001"] == sum(row[:2] == ["01", "001"] for row in given)


@pytest.mark.parametrize(
    ("header", "label"),
    [("GRU_ED1", lambda age: 8 + age // 5), ("grupo_edad", lambda age: f"{age // 5 * 5} a {age // 5 * 5 + 4}")],
)
def test_ages_in_groups(header, label):
    some = [death for death in DEATHS if 5 <= death.age < 100]
    counts = read_rows([["sexo", header, "causa"], *([d.sex(1, 2), label(d.age), d.cause] for d in some)])
    assert by_sex_and_age(counts) == Counter((d.sex("male", "female"), d.age // 5 * 5) for d in some)


@pytest.mark.parametrize("layout", ["Chile", "decoded INEGI"])
def test_row_numbers_are_no_counts(layout):
    assert by_sex_and_age(read_rows([[at or "N", *row] for at, row in enumerate(rows_of(layout))])) == EXPECTED


def test_another_countrys_places_are_added_unless_they_are_asked_for():
    rows = [["SEXO", "EDAD", "DEPARTAMENTO"], *([d.sex(1, 2), d.age, d.sex("Lima", "Puno")] for d in DEATHS)]
    assert set(read_rows(rows).frame["region"]) == {""}
    apart = read_rows(rows, map={"region": "C"}).frame.groupby("region")["value"].sum()
    assert apart.to_dict() == Counter(row[2] for row in rows[1:])


def test_map_names_columns_that_nothing_else_would():
    rows = [["p1", "p2", "p3", "p4"], *([d.code, d.sex("H", "M"), d.age, 2019] for d in DEATHS)]
    assert by_sex_and_age(read_rows(rows, map={"edad": "p3", "sex": "B", "year": "P4"})) == EXPECTED
    assert by_sex_and_age(read_rows(rows[1:], map={"age": "C", "sex": "B", "id": "A"})) == EXPECTED


@pytest.mark.parametrize("header", ["defunciones", "cuenta", "Valor", "xyz"])
def test_a_table_of_counts_is_not_counted_by_its_rows(header):
    table = Counter((d.cause, d.sex("H", "M"), d.age) for d in DEATHS)
    rows = [["causa", "sexo", "edad", header], *([*key, count] for key, count in sorted(table.items()))]
    try:
        total = read_rows(rows, quantity="deaths").frame["value"].sum()
    except InputError:
        return
    assert total == len(DEATHS)


def test_the_living_are_not_taken_for_the_dead():
    young = [["sexo", "edad"], *([d.sex("H", "M"), d.age // 2] for d in DEATHS)]
    with pytest.raises(Ambiguity, match="a death or a living person"):
        read_rows(young)
    assert set(read_rows(young, quantity="population").frame["quantity"]) == {"population"}


def test_survivors_are_not_counted():
    path = shared("data/records/vidas.txt")
    with pytest.raises(Ambiguity, match="492 of 513 rows have no date in “FMuerte”"):
        read(path, map={"ignore": "Muerto"})
    for options in ({}, {"map": {"ignore": "Muerto"}, "insist": True}):
        assert read(path, **options).frame.groupby("sex")["value"].sum().to_dict() == {"male": 13, "female": 8}


def test_a_few_unreadable_values_are_unknown_and_many_are_a_question():
    rows = rows_of("decoded INEGI")
    for row in rows[1:6]:
        row[2] = "anciano"
    counts = read_rows([*rows, [], ["Fuente: registro civil"], ["Total", None, 600]])
    assert (counts.frame["value"].sum(), counts.frame.query("age != age")["value"].sum()) == (600, 5)
    assert "“anciano” in record 1" in said(counts)
    for row in rows[1:60]:
        row[2] = "anciano"
    with pytest.raises(Ambiguity, match="59 records"):
        read_rows(rows)
    assert read_rows(rows, insist=True).frame["value"].sum() == 600
