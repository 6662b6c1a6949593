"""Retakes docs/images/calc-*.png in a real LibreOffice Calc: `python -m scripts.screenshots`.

It needs ../shared and the Debian packages xvfb, xdotool, openbox, imagemagick, libreoffice-gtk3, libreoffice-l10n-es
and fonts-crosextra-carlito. LibreOffice gets a screen and a profile of its own.
"""

import tempfile
import time
from pathlib import Path

from tests.support.calc_window import LOCALES, calc_window
from tests.support.shared import ROOT, shared

FILES = [shared(f"data/inegi/slp_{name}.xlsx") for name in ("defunciones_1990-2024", "censo2010", "censo2020")]


def press(calc, button, **answers):
    finished, messages = calc.press(button, answers)
    if not finished:
        raise SystemExit("\n".join(messages))


def tour(calc, screen, language):
    def take(name):
        calc.settle()
        time.sleep(3)
        screen.picture(ROOT / "docs" / "images" / f"calc-{name}-{language}.png")

    press(calc, "import_data", Files=FILES)
    time.sleep(2)
    # Our menu is the third from the end.
    screen.keys("F10", "Left", "Left", "Left", "Down", "Right")
    take("import")
    screen.keys("Escape", "Escape", "Escape")
    press(calc, "make_life_table")
    take("life-table")
    press(calc, "renta_vitalicia")
    take("renta-vitalicia")


def main():
    for language in LOCALES:
        with tempfile.TemporaryDirectory() as folder, calc_window(Path(folder), language) as (calc, screen):
            tour(calc, screen, language)


if __name__ == "__main__":
    main()
