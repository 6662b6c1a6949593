"""The buttons' sheets on the model of Excel, with and without spilling."""

import pytest

from tests.hosts.excel.conftest import addin, launch, start_excel  # noqa: F401
from tests.support.fake_host import FakeHost
from tests.support.vba_com import Com
from vitalicia import formulas
from vitalicia.actions import press
from vitalicia.data.mexico_2010 import example_counts
from vitalicia.hosts.excel.host import ExcelHost
from vitalicia.hosts.excel.library import attach


def value(host, sheet, label):
    return next((f"D{at}", row[3]) for at, row in enumerate(host.read(sheet), 1) if row[0] == label)


@pytest.mark.parametrize("spills", [True, False])
def test_a_price_follows_its_table_and_its_list(start_excel, spills):  # noqa: F811
    excel, rows = start_excel(spills=spills), example_counts().rows()
    host, twin = ExcelHost(attach(Com(excel.app))), FakeHost({"Sheet1": rows})
    excel.write("A1", rows)
    for button in ("make_life_table", "renta_vitalicia"):
        excel.press(button)
        assert press(button, twin)
    assert excel.messages == []
    for name in ("Life table", "Renta vitalicia"):
        assert [row[5] for row in host.read(name, 24)] == [row[5] for row in twin.read(name, 24)]
    assert value(host, "Renta vitalicia", "Balance needed")[1] == pytest.approx(twin.rows["Renta vitalicia"][4][3])
    excel.write(value(host, "Life table", "Sex")[0], [["female"]], "Life table")
    assert host.read("Renta vitalicia")[4][5].endswith("2010, women")
    excel.write(value(host, "Renta vitalicia", "Pensioner's table")[0], [["EMSSAH-97"]], "Renta vitalicia")
    expected = 96_000 * formulas.ANNUITY_AX("EMSSAH-97", 65, 0.035)
    assert value(host, "Renta vitalicia", "Balance needed")[1] == pytest.approx(expected)
