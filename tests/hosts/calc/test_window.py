"""Dialogs and cancelling in a real Calc window, with real keys and clicks."""

import time

import pytest

from tests.support.calc import SAMPLER
from tests.support.calc_window import calc_window

STATE = (
    "document.Sheets.ElementNames, document.NamedRanges.ElementNames, document.isModified(), "
    "document.isActionLocked(), document.UndoManager.isLocked(), document.isAutomaticCalculationEnabled(), "
    "document.CurrentController.Frame.ContainerWindow.isEnabled()"
)
PROGRESS = "^Vitalicia:"


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    with calc_window(tmp_path_factory.mktemp("window"), engine=SAMPLER) as running:
        yield running


@pytest.mark.parametrize("key", ["Escape", "space", "alt+F4"], ids=["Esc", "the button", "closing the window"])
def test_long_work_is_cancelled(window, key):
    calc, screen = window
    before = calc.look(STATE)
    calc.click("work_long")
    screen.wait_for(PROGRESS)
    screen.keys(key)
    assert not calc.join()
    assert calc.look(STATE) == before
    screen.wait_for(PROGRESS, shown=False)


def test_cancelling_halfway_through_the_drawing_leaves_nothing(window):
    calc, screen = window
    before = calc.look(STATE)
    calc.click("draw_many")
    screen.wait_for(PROGRESS)
    while calc.look("document.Sheets.Count") == 1:
        time.sleep(0.05)
    screen.keys("Escape")
    assert not calc.join()
    assert calc.look(STATE) == before
    assert calc.press("draw_sampler") == [True, []]


def test_fields_are_typed_in_one_dialog_and_esc_cancels_it(window):
    calc, screen = window
    calc.click("sign")
    screen.wait_for("^Vitalicia$")
    screen.keys("Escape")
    assert not calc.join()
    calc.click("sign")
    screen.wait_for("^Vitalicia$")
    screen.do("type", "=Ana 007")
    screen.keys("Return")
    assert calc.join()
    assert calc.get("Signed!A1:B1") == [["=Ana 007", "MXN"]]
