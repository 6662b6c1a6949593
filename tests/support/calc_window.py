"""A real Calc window on a screen of its own, worked with keys and clicks as a user would."""

import os
import shutil
import subprocess
import time
from contextlib import ExitStack, contextmanager

import pytest

from tests.support.calc import Calc

LOCALES = {"es": ("es", "es-MX"), "en": ("en-US", "en-US")}


@contextmanager
def _running(*command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


class Screen:
    def __init__(self, display):
        self.display, self.environment = display, {**os.environ, "DISPLAY": display}

    def do(self, *words):
        """One xdotool command, and what it prints."""
        return subprocess.run(
            ["xdotool", *map(str, words)], env=self.environment, capture_output=True, text=True
        ).stdout

    def keys(self, *names):
        self.do("key", "--delay", 150, *names)

    def wait_for(self, title, shown=True):
        """The id of the window whose title matches, once it is active; or wait until it has gone."""
        deadline = time.monotonic() + 90
        while time.monotonic() < deadline:
            found = self.do("search", "--onlyvisible", "--name", title).split()
            if not shown and not found:
                return None
            if shown and (active := self.do("getactivewindow").strip()) in found:
                return active
            time.sleep(0.05)
        raise TimeoutError(title)

    def picture(self, path):
        command = ["import", "-window", "root", "+dither", "-colors", "255", "-strip", f"PNG8:{path}"]
        subprocess.run(command, env=self.environment, check=True)


@contextmanager
def calc_window(folder, language="en", engine=None):
    """Yield a `Calc` and its `Screen`."""
    if not all(map(shutil.which, ("Xvfb", "xdotool", "openbox"))):
        pytest.skip("Xvfb, xdotool and openbox are not all installed")
    interface, locale = LOCALES[language]
    settings = {
        "Setup/L10N/ooLocale": interface,
        "Office.Linguistic/General/UILocale": interface,
        "Office.Common/Misc/ShowTipOfTheDay": "false",
        "Office.Common/Misc/FirstRun": "false",
        "Setup/Product/ooSetupLastVersion": "99.9",  # no banner about a new version
    }
    with ExitStack() as stack:
        command = ("Xvfb", "-displayfd", "1", "-screen", "0", "1400x1000x24", "-nolisten", "tcp", "-noreset")
        server = stack.enter_context(_running(*command, stdout=subprocess.PIPE))
        screen = Screen(":" + server.stdout.readline().strip())
        stack.enter_context(_running("openbox", env=screen.environment))
        calc = stack.enter_context(Calc(folder, language, locale, screen.display, settings, engine))
        calc.look("setattr(document.CurrentController.Frame.ContainerWindow, 'IsMaximized', True)")
        yield calc, screen
