import pytest

from tests.data.reading.cases import as_csv, save
from tests.support.command import vitalicia
from vitalicia.cli.flags import READING
from vitalicia.data.reading import ReadOptions

HEADER = "region,year,sex,age,width,quantity,value\n"


def test_only_the_csv_goes_to_standard_output(tmp_path):
    rows = [["Edad", "Total", "H", "M"], ["0-64", 11, 6, 4], ["65 y más", 9, 4, 5], ["No especificado", 1, 1, 0]]
    run = vitalicia("read", save(tmp_path / "defunciones_2020.csv", as_csv(rows)), "--lang", "es")
    assert run.out == HEADER + (
        ",2020,male,0,65,deaths,6\n,2020,male,65,,deaths,4\n,2020,male,,,deaths,1\n"
        ",2020,female,0,65,deaths,4\n,2020,female,65,,deaths,5\n,2020,unknown,0,65,deaths,1\n"
    )
    assert "Aviso: El total supera a hombres más mujeres en 1" in run.err


@pytest.mark.parametrize(
    "body",
    [
        "México,2020,male,0,1,deaths,6\nMéxico,2020,male,1,4,deaths,0\nMéxico,2020,male,5,,deaths,2.125\nMéxico,2020,male,,,deaths,1\n",
        ",,total,60,1,qx,0.5\n,,total,61,1,qx,1\n,,total,60,1,nLx,750\n,,total,61,1,nLx,250\n,,total,60,1,dx,500\n",
        "7,2019,female,0,,population,1900\n7,,female,0,,population,2001\n",
        "Spain,2019,male,0,,ex,80.1\nSpain,2019,total,0,,ex,83\n",
    ],
)
def test_its_output_reads_back_unchanged(tmp_path, body):
    assert vitalicia("read", save(tmp_path / "censo_2010_hombres_jalisco.csv", HEADER + body)) == (0, HEADER + body, "")


def test_a_region_that_looks_like_a_formula_stays_text(tmp_path):
    run = vitalicia("read", save(tmp_path / "a.csv", "region,age,deaths\n=1+1,0,5\n=1+1,1,6\n"))
    assert run.out.splitlines()[1] == "'=1+1,,total,0,1,deaths,5"


def test_every_option_of_the_reader_is_a_flag():
    assert {"year", "by", *READING.replace("table_at", "table").split()} == set(ReadOptions.__annotations__) - {
        "expected"
    }
