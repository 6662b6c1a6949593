"""Tables of rates, and our own outputs read back."""

import pytest

from tests.data.reading.cases import AGES, STARTS, beside, cells, deaths, people, said, save, truth
from vitalicia import InputError, formulas
from vitalicia.data.reading import CONTINUOUS_IMPROVEMENT, read, read_rows
from vitalicia.messages import Ambiguity

QX = {60: 0.01, 61: 0.02, 62: 0.05, 63: 0.25, 64: 0.5, 65: 1.0}


def series(counts, **wanted):
    frame = counts.frame
    for name, value in wanted.items():
        frame = frame[frame[name] == value]
    return dict(zip(frame["age"], frame["value"], strict=True))


@pytest.mark.parametrize(
    "header", ["qx", "q(x)", "Q_X", "q", "Probabilidad de muerte", "Tasa de mortalidad", "EMSSA 09", None]
)
def test_names_of_qx(header):
    assert series(read_rows([["Edad", header], *QX.items()]), quantity="qx") == QX


@pytest.mark.parametrize("header", ["1000 qx", "qx (‰)", "qx por mil", "qx"])
def test_per_thousand(header):
    counts = read_rows([["x", header], *((age, 1000 * q) for age, q in QX.items())])
    assert series(counts) == pytest.approx(QX)
    assert "per 1,000" in said(counts)


def test_unnamed_rates_that_do_not_end_in_one_are_asked_about():
    rows = [["Edad", 2019, 2020], *((age, q / 2, q / 3) for age, q in QX.items())]
    with pytest.raises(Ambiguity, match="--quantity: qx, mx"):
        read_rows(rows, "defunciones", expected="deaths")
    assert series(read_rows(rows, expected="mx"), quantity="mx", year=2019) == {age: q / 2 for age, q in QX.items()}


@pytest.mark.parametrize("corner", ["mx", "qx", "ex"])
def test_a_block_that_names_its_quantity_in_the_corner(corner):
    counts = read_rows([[corner, 2019, 2020], *((age, q / 2, q / 4) for age, q in QX.items())], expected="population")
    assert series(counts, quantity=corner, year=2020) == {age: q / 4 for age, q in QX.items()}


def test_tables_side_by_side_keep_their_names():
    halved = {age: q / 2 for age, q in QX.items()}
    for rows in (
        [["Edad", "qx Activos", "qx Inválidos"], *((age, q / 2, q) for age, q in QX.items())],
        beside([["Activos"], ["Edad", "qx"], *halved.items()], [["Inválidos"], ["Edad", "qx"], *QX.items()]),
        [
            [None, "Activos", None, "Inválidos"],
            ["Edad", "qx", "px", "qx", "px"],
            *((a, q / 2, 1 - q / 2, q, 1 - q) for a, q in QX.items()),
        ],
    ):
        counts = read_rows(rows)
        assert series(counts, region="Activos", quantity="qx") == halved
        assert series(counts, region="Inválidos", quantity="qx") == QX


def test_a_printed_table_folded_into_two_halves():
    halves = [[["Edad", "qx"], *list(QX.items())[part]] for part in (slice(3), slice(3, 6))]
    assert series(read_rows(beside(*halves, gap=0)), region="") == QX


def test_rates_of_both_sexes_are_no_sum():
    counts = read_rows(
        [
            ["Tasas centrales de mortalidad"],
            ["Edad", "Hombres", "Mujeres", "Total"],
            *((a, q, 0.0, q) for a, q in QX.items()),
        ]
    )
    assert series(counts, sex="total", quantity="mx") == QX


def test_continuous_improvement_is_told_apart():
    for header, continuous in (("λx", True), ("Factor de mejora", False)):
        counts = read_rows([["x", "qx", header], *((age, q, -0.01) for age, q in QX.items())])
        assert set(series(counts, quantity="improvement").values()) == {-0.01}
        assert (CONTINUOUS_IMPROVEMENT in counts.notes) == continuous


def xtbml(kind, *tables):
    def table(axes, values):
        definitions = "".join(f'<AxisDef id="{axis}"><AxisName>{axis}</AxisName></AxisDef>' for axis in axes)
        return f"<Table><MetaData>{definitions}</MetaData><Values>{values}</Values></Table>"

    about = f"<ContentType>{kind}</ContentType><TableName>T, Female</TableName>"
    about = f"<ContentClassification>{about}</ContentClassification>"
    return f"<XTbML>{about}{''.join(table(*parts) for parts in tables)}</XTbML>"


ULTIMATE = (["Age"], "<Axis>" + "".join(f'<Y t="{age}">{q}</Y>' for age, q in QX.items()) + "</Axis>")


def test_xtbml_select_and_ultimate(tmp_path):
    select = (["Age", "Duration"], '<Axis t="60"><Axis><Y t="1">0.001</Y></Axis></Axis>')
    counts = read(save(tmp_path / "t.xml", xtbml("Insured Lives Mortality", select, ULTIMATE)))
    assert series(counts, sex="female", quantity="qx") == QX
    assert series(counts, quantity="select_0") == {60: 0.001}


def test_xtbml_improvement_by_age_and_year(tmp_path):
    scale = (["Age", "Year"], '<Axis t="60"><Axis><Y t="2020">0.01</Y><Y t="2021">-0.002</Y></Axis></Axis>')
    assert cells(read(save(tmp_path / "t.xml", xtbml("Projection Scale", scale)))) == {
        ("", 2020, "female", 60, 1, "improvement"): 0.01,
        ("", 2021, "female", 60, 1, "improvement"): -0.002,
    }


def test_xtbml_of_something_else(tmp_path):
    with pytest.raises(InputError, match="not of mortality"):
        read(save(tmp_path / "t.xml", xtbml("Termination Voluntary", ULTIMATE)))


@pytest.mark.parametrize("case", [str, str.upper, str.lower])
def test_our_life_table_reads_back(case):
    header, *body = formulas.QX_TABLE(
        [[deaths(at)] for at in AGES], [[people(at)] for at in AGES], [[a] for a in STARTS]
    )
    counts = read_rows([list(map(case, header)), *body], year=2020)
    assert truth(("deaths", "population"), ["total"]).items() <= cells(counts).items()
    for at, quantity in enumerate(header[1:], 1):
        assert list(series(counts, quantity=quantity).values()) == [row[at] for row in body]
