"""ITER, PC-Axis, Eurostat's TSV, xlsb and select tables, with made-up figures."""

import struct
import zipfile

import pytest

from tests.data.reading.cases import AGES, SHORT, as_csv, cells, deaths, said, save, truth
from tests.data.reading.test_rates import series, xtbml
from vitalicia import InputError
from vitalicia.data.reading import limits, read, read_rows
from vitalicia.messages import Ambiguity

GROUPS = ["0A4", "5A9", "10A14", "15YMAS"]


def iter_rows():
    """The nation, a state and two municipalities, each followed by its localities."""

    def row(state, town, name, locality, label, size):
        ages = [n for k in range(4) for n in (size * (21 + 2 * k), size * (10 + k), size * (11 + k))]
        counts = [size * 98, size * 47, size * 51, size * 80, size * 40, *ages, size * 7]
        named = "Yucatán" if state == "31" else "Total nacional"
        return [state, named, town, name, locality, label, *(counts if locality != "0002" else [3, *"*" * 17])]

    by_age = [f"P_{group}{sex}" for group in GROUPS for sex in ("", "_F", "_M")]
    header = ["ENTIDAD", "NOM_ENT", "MUN", "NOM_MUN", "LOC", "NOM_LOC", "POBTOT", "POBFEM", "POBMAS", "P_3YMAS"]
    rows = [
        [*header, "P_12YMAS_F", *by_age, "P3A5_NOA"],
        row("00", "000", "Total nacional", "0000", "Total nacional", 5),
    ]
    rows.append(row("31", "000", "Total de la entidad Yucatán", "0000", "Total de la Entidad", 5))
    rows.append(row("31", "000", "Total de la entidad Yucatán", "9998", "Localidades de una vivienda", 1))
    for town, name, size in (("050", "Mérida", 4), ("072", "Suma", 1)):
        rows += [
            row("31", town, name, code, label, size)
            for code, label in (("0000", "Total del Municipio"), ("0001", name), ("0002", "El Rancho"))
        ]
    return rows


@pytest.mark.parametrize("large", [False, True])
def test_iter_with_its_localities_in_its_zip(tmp_path, monkeypatch, large):
    monkeypatch.setattr(limits, "WHOLE_ITER_BYTES", 1 if large else 10**9)
    with zipfile.ZipFile(path := tmp_path / "iter_31_cpv2020_csv.zip", "w") as archive:
        archive.writestr("conjunto_de_datos/conjunto_de_datos_iter_31CSV20.csv", "\ufeff" + as_csv(iter_rows()))
        archive.writestr("catalogos/tam_loc.csv", "clave,rango\n1,1 a 249\n2,250 a 499\n3,500 a 999\n")
        archive.writestr("metadatos/metadatos.txt", "Title: Principales resultados por localidad (ITER) 2020\n")
    towns = read(path, by="municipality").frame
    assert towns.groupby("region")["value"].sum().to_dict() == {
        "Yucatán / 31050 Mérida": 392,
        "Yucatán / 31072 Suma": 98,
    }
    state = cells(read(path))
    assert sum(state.values()) == 490
    assert state["Yucatán", 2020, "male", 5, 5, "population"] == 60
    assert state["Yucatán", 2020, "female", None, None, "population"] == 5


def pc_axis(keys):
    ages = ",\n".join(f'"{label}"' for label in SHORT)
    lines = (
        f'"{code}",' * keys + " ".join(str(deaths(at, sex)) for at in AGES)
        for code, sex in (("1", "male"), ("6", "female"))
    )
    return (
        'CHARSET="ANSI";\nTITLE="Defunciones por sexo; "\n"edad y periodo";\nTITLE[en]="Births";\nUNITS="personas";\n'
        f'STUB="Sexo";\nHEADING="Edad","Periodo";\nVALUES("Sexo")="Hombres","Mujeres";\nVALUES("Edad")={ages};\n'
        'VALUES("Periodo")="2020";\nVALUES[en]("Sex")="A","B";\nCODES("Sexo")="1","6";\n'
        + 'KEYS("Sexo")=CODES;\n' * keys
        + "DATA=\n" + "\n".join(lines) + ";\n"
    )  # fmt: skip


@pytest.mark.parametrize("keys", [False, True])
def test_pc_axis(tmp_path, keys):
    assert cells(read(save(tmp_path / "a.px", pc_axis(keys)))) == truth()
    with pytest.raises(InputError, match="damaged or incomplete"):
        read(save(tmp_path / "a.px", pc_axis(keys)[:-30]))


def test_eurostat(tmp_path):
    text = "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2019 \t2020 \n" + "".join(
        f"A,{indicator},M,{age},ES\t{value} ep\t: c\n"
        for indicator, value in (("LIFEXP", 80.5), ("PROBDEATH", 0.002), ("SURVIVORS", 99_000))
        for age in ("Y_LT1", "Y1", "Y2", "Y_GE3")
    )
    counts = read(save(tmp_path / "a.tsv", text))
    assert series(counts, quantity="ex", sex="male", region="ES", year=2019) == dict.fromkeys(range(4), 80.5)
    assert set(counts.frame["quantity"]) == {"ex", "qx", "lx"}
    assert "flag" in said(counts)


def save_xlsb(path, rows):
    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def cell(at, value):
        kind, body = (
            (3, b"\x07")
            if value is None
            else (6, wide(value))
            if isinstance(value, str)
            else (5, struct.pack("<d", value))
        )
        return record(kind, struct.pack("<II", at, 0) + body)

    sheet = record(129) + record(148, struct.pack("<4I", 0, 9, 0, 9)) + record(145)
    for number, row in rows.items():
        sheet += record(0, struct.pack("<I13x", number)) + b"".join(cell(at, value) for at, value in row.items())
    book = record(131) + record(143) + record(156, bytes(8) + wide("rId1") + wide("Hoja")) + record(144) + record(132)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr("xl/workbook.bin", book)
        link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
        archive.writestr("xl/_rels/workbook.bin.rels", link)
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    return path


def test_an_error_value_in_xlsb_is_missing_and_a_far_cell_is_refused(tmp_path):
    table = [["Edad", "Defunciones"], [0, 4], [1, None], [2, 6], ["Total", 10]]
    rows = {number: dict(enumerate(row)) for number, row in enumerate(table)}
    counts = read(save_xlsb(tmp_path / "a.xlsb", rows))
    assert series(counts) == {0: 4, 2: 6}
    assert "missing: B3" in said(counts)
    with pytest.raises(InputError, match="limit"):
        read(save_xlsb(tmp_path / "a.xlsb", rows | {1_000_000: {16_000: 1}}))


def q(age, since=2):
    """The rate at an attained age."""
    return round(0.0005 * 1.1 ** (age - 30) * (0.6, 0.8, 1)[since], 9)


def lives(age, since):
    ultimate = 100_000.0
    for younger in range(42, age + 2):
        ultimate *= 1 - q(younger)
    return ultimate if since == 2 else lives(age, since + 1) / (1 - q(age + since, since))


SELECTED = range(40, 52)
BY_ISSUE = [[x, q(x, 0), q(x + 1, 1), q(x + 2)] for x in SELECTED]
BY_ATTAINED = [[x, q(x, 0), q(x, 1), q(x)] for x in SELECTED]
SELECT = {
    "textbook": [["x", "q[x]", "q[x]+1", "qx+2"], *BY_ISSUE],
    "with attained ages": [["x", "q[x]", "q[x]+1", "q(x+2)", "x+2"], *([*row, row[0] + 2] for row in BY_ISSUE)],
    "the SOA's sheets": [["Issue Age", 1, 2, "Ultimate"], *BY_ISSUE],
    "per thousand": [["Tabla selecta, por mil"], ["Edad de entrada", 1, 2, "Última"],
                     *([x, *(1000 * r for r in rest)] for x, *rest in BY_ISSUE)],
    "the CMI's": [["Age x", "q[x]", "q[x-1]+1", "qx"], *BY_ATTAINED],
    "blank at first": [["Age", "Duration 0", "Duration 1", "Durations 2+"],
                       [39, q(39, 0)], [40, q(40, 0), q(40, 1)], *BY_ATTAINED[1:]],
    "ours": [["age", "qx", "select_0", "select_1"], *([x, q(x), q(x, 0), q(x + 1, 1)] for x in SELECTED)],
    "survivors": [["x", "l[x]", "l[x]+1", "lx+2"], *([x, *(lives(x, k) for k in range(3))] for x in SELECTED)],
    "long": [["Issue age", "Duration", "qx"], *([x, k + 1, q(x + k, k)] for x in SELECTED for k in (0, 1)),
             *([x, "Ult", q(x)] for x in SELECTED)],
}  # fmt: skip


def is_the_select_table(counts):
    found = [series(counts, quantity=name)[45] for name in ("select_0", "select_1", "qx")]
    return found == pytest.approx([q(45, 0), q(46, 1), q(45)])


@pytest.mark.parametrize("layout", SELECT)
def test_select_tables(tmp_path, layout):
    counts = read(save(tmp_path / "a.csv", as_csv(SELECT[layout])))
    assert is_the_select_table(counts)
    assert min(series(counts, quantity="qx")) == min(series(counts, quantity="select_0"))
    assert cells(read_rows(counts.rows())) == cells(counts)


def test_a_select_table_that_does_not_say_which_age_it_is_by():
    header = ["Age", "Duration 0", "Duration 1", "Ultimate"]
    with pytest.raises(Ambiguity, match="--category: selection, attained"):
        read_rows([header, *BY_ISSUE])
    assert is_the_select_table(read_rows([header, *BY_ISSUE], category="selection"))
    assert is_the_select_table(read_rows([header, *BY_ATTAINED], category="alcanzada"))


def test_xtbml_durations_may_start_at_zero(tmp_path):
    select = "".join(f'<Axis t="{x}"><Axis><Y t="0">{a}</Y><Y t="1">{b}</Y></Axis></Axis>' for x, a, b, _ in BY_ISSUE)
    ultimate = "<Axis>" + "".join(f'<Y t="{x}">{q(x)}</Y>' for x in SELECTED) + "</Axis>"
    text = xtbml("Insured Lives Mortality", (["Age", "Duration"], select), (["Age", "Duration"], ultimate))
    assert is_the_select_table(read(save(tmp_path / "a.xml", text)))


def test_the_soa_s_csv_of_an_improvement_scale(tmp_path):
    rows = [["Table Name:", "Scale, Male"], ["Content Type:", "Projection Scale"], [], ["Table # ", 1]]
    rows += [["Row, Column (if applicable)->AxisName:", "Age", "Year"], [], ["Row\\Column", 2020, 2021]]
    counts = read(save(tmp_path / "a.csv", as_csv([*rows, [60, 0.01, -0.002], [61, 0.02, 0.003]])))
    assert series(counts, quantity="improvement", sex="male", year=2021) == {60: -0.002, 61: 0.003}
