"""The engine's life beside a real LibreOffice."""

import os
import runpy
import signal
import subprocess
import sys
import time

import pytest

from tests.support.calc import Calc
from tests.support.shared import ROOT
from vitalicia.hosts.calc.extension import engine_command

FORMULA, PRICE = "=ANNUITY_AX({0.1|0.5|1};0;0.25)", pytest.approx(1.008)
LINK = ROOT / "addin/libreoffice/pythonpath/vitalicia_calc/link.py"


def soon(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


@pytest.mark.parametrize("ending", ["closed", "killed"])
def test_engine_starts_on_demand_returns_and_ends_with_calc(tmp_path, ending):
    with Calc(tmp_path) as calc:
        assert calc.engines() == []
        calc.enter("A1", FORMULA)
        assert calc.value("A1") == PRICE
        (first,) = calc.engines()

        os.kill(first, signal.SIGKILL)
        calc.recalculate()
        assert calc.value("A1") == PRICE
        assert calc.engines() not in ([], [first])

        assert calc.press("explain_error")[0]
        assert len(calc.engines()) == 1
        if ending == "closed":
            calc.quit()
        else:
            os.kill(*calc.processes("soffice.bin"), signal.SIGKILL)
        assert soon(lambda: not calc.engines())
        calc.office.wait(30)


def test_an_engine_that_cannot_start_gives_errors_and_one_message(tmp_path):
    starts = tmp_path / "starts"
    code = f"open({str(starts)!r}, 'a').write('x'); import numpy_is_gone"
    with Calc(tmp_path, engine=[sys.executable, "-c", code]) as calc:
        calc.fill("A1:A200", [FORMULA] * 200)
        assert calc.get("A1:A200") == [[{"error": 519}]] * 200
        assert len(starts.read_text()) < 20
        finished, (message,) = calc.press("explain_error")
        assert not finished
        assert "vitalicia doctor" in message
        assert "numpy_is_gone" in message


def test_a_call_that_the_engine_is_killed_in_is_made_again_with_its_ranges(tmp_path):
    # The first engine dies halfway through its answer.
    code = f"""if True:
        import os, runpy, sys
        if not os.path.exists({str(tmp_path / "died")!r}):
            open({str(tmp_path / "died")!r}, "w").write(sys.stdin.readline())
            os.write(1, b'["done",[[[9')
            os.kill(os.getpid(), 9)
        runpy.run_module("vitalicia.hosts.calc")"""
    calculator = runpy.run_path(LINK)["Calculator"]([sys.executable, "-c", code])
    try:
        assert calculator.call("ANNUITY_AX", (((0.1,), (0.5,), (1.0,)), 0.0, 0.25)) == [[[PRICE]], []]
    finally:
        calculator._link.stop()
    assert (tmp_path / "died").exists()


def test_engine_imports_nothing_from_the_working_folder_or_the_environment(tmp_path):
    (tmp_path / "numpy.py").write_text("raise SystemExit('the wrong numpy')")
    request = '["call","ANNUITY_AX",[{"slot":0,"rows":[[0.5],[1.0]]},0.0,0.0]]\n'
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    ended = subprocess.run(
        engine_command(), input=request, cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert (ended.stdout, ended.returncode) == ('["done",[[[0.5]],[]]]\n', 0)


def test_a_cell_is_answered_while_the_engine_owes_a_button_its_turn():
    calculator, prices = runpy.run_path(str(LINK))["Calculator"](engine_command()), []

    def attend():
        prices.append(calculator.call("ANNUITY_AX", (((0.1,), (0.5,), (1.0,)), 0.0, 0.25))[0])

    try:
        # Starting takes the engine longer than one beat.
        assert calculator.converse(("press", "explain_error"), attend)[:2] == ["ask", "begin"]
        assert prices == [[[PRICE]]]
        assert calculator.converse(("ok", None), lambda: None)[:2] == ["ask", "day_zero"]
    finally:
        calculator.stop()
