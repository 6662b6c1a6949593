"""A real LibreOffice with the extension installed, kept wholly inside one folder."""

import json
import os
import secrets
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path
from unittest import mock

import pytest

from vitalicia.data.column_letters import column_letters
from vitalicia.hosts import calc
from vitalicia.hosts.calc import extension, system_python

SAMPLER = [sys.executable, "-E", "-P", str(Path(__file__).with_name("calc_sampler.py"))]
_PATIENCE = 180  # seconds for any one request

_SETTINGS = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">{}</oor:items>"""
_SETTING = '<item oor:path="/org.openoffice.{}"><prop oor:name="{}" oor:op="fuse"><value>{}</value></prop></item>'


def environment(folder, language="en"):
    """LibreOffice takes the places of its profile, and of the extensions that root installs, from these."""
    if not calc.available():
        pytest.skip("LibreOffice is not installed")
    (folder / "shared").mkdir(parents=True, exist_ok=True)
    # LibreOffice's Python takes its libraries from the first python3 on the PATH, and a virtual environment has no uno.
    path = [entry for entry in os.get_exec_path() if not Path(entry, "../pyvenv.cfg").exists()]
    return {
        "PATH": os.pathsep.join(path),
        "UserInstallation": (folder / "profile").as_uri(),
        "UNO_SHARED_PACKAGES_CACHE": (folder / "shared").as_uri(),
        "VITALICIA_HOME": str(folder / "home"),
        "VITALICIA_LANG": language,
    }


def uno_python():
    bundled = Path(shutil.which("soffice")).resolve().with_name("python")
    return str(bundled) if bundled.exists() else "/usr/bin/python3"


class Calc:
    """Has the methods of `calc_driver.Driver`. `settings` maps `Setup/L10N/ooLocale` and the like to values.

    `engine` is a command to start in place of the real engine.
    """

    def __init__(self, folder, language="en", locale="en-US", display=None, settings=None, engine=None):
        self.folder, self.display = folder, display
        self.environment = {**os.environ, **environment(folder, language)}
        settings = {"Setup/L10N/ooSetupSystemLocale": locale, **(settings or {})}
        items = "".join(_SETTING.format(*path.rsplit("/", 1), value) for path, value in settings.items())
        (folder / "profile/user").mkdir(parents=True, exist_ok=True)
        (folder / "profile/user/registrymodifications.xcu").write_text(_SETTINGS.format(items))
        command = engine or extension.engine_command()
        with (
            mock.patch.dict(os.environ, self.environment),
            mock.patch.object(extension, "engine_command", lambda: command),
            mock.patch.object(system_python, "own_environment", lambda: folder),
        ):
            calc.install()

    def __enter__(self):
        pipe = f"vitalicia-{secrets.token_hex(6)}"
        command = ["soffice", "--norestore", "--nologo", "--nodefault", f"--accept=pipe,name={pipe};urp;"]
        self.office = subprocess.Popen(
            command if self.display else [*command, "--headless"],
            env=self.environment | ({"DISPLAY": self.display} if self.display else {}),
            stdin=subprocess.DEVNULL,
            start_new_session=True,
        )
        self.driver = subprocess.Popen(
            [uno_python(), str(Path(__file__).with_name("calc_driver.py")), pipe],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        try:
            self.open()
        except BaseException:
            self._kill()
            raise
        return self

    def __exit__(self, *_):
        try:
            if self.office.poll() is None:
                self.quit()
                self.office.wait(30)
        finally:
            self._kill()

    def _kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.office.pid, signal.SIGKILL)
        self.office.wait()
        self.driver.kill()
        self.driver.communicate()

    def __getattr__(self, method):
        return partial(self._request, method)

    def _request(self, *message):
        watchdog = threading.Timer(_PATIENCE, self.driver.kill)
        watchdog.start()
        try:
            print(json.dumps(message, default=str), file=self.driver.stdin, flush=True)
            outcome, result = json.loads(self.driver.stdout.readline() or '["failed", "LibreOffice did not answer"]')
        finally:
            watchdog.cancel()
        assert outcome == "ok", result
        return result

    def value(self, address):
        return self.get(address)[0][0]

    def processes(self, word):
        """The ids of this LibreOffice's own living processes whose command holds `word`."""
        found = []
        for entry in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if os.getsid(int(entry.name)) == self.office.pid and word in (entry / "cmdline").read_text():
                    found.append(int(entry.name))
        return found

    def engines(self):
        return self.processes("vitalicia.hosts.calc")


def box(column, row, rows):
    """The address that `rows` cover from a cell, counted from zero."""
    return f"{column_letters(column)}{row + 1}:{column_letters(column + len(rows[0]) - 1)}{row + len(rows)}"


def assert_same_cells(shown, expected, tolerance=1e-12):
    """Calc shows TRUE as 1, and may leave out trailing blanks."""

    def filled(rows):
        return {(y, x): cell for y, row in enumerate(rows) for x, cell in enumerate(row) if cell not in (None, "")}

    def close(cell):
        return cell if isinstance(cell, str) else pytest.approx(float(cell), rel=max(tolerance, 1e-9), abs=tolerance)

    found, wanted = filled(shown), {place: close(cell) for place, cell in filled(expected).items()}
    wrong = [(at, found.get(at), wanted.get(at)) for at in sorted({*found, *wanted}) if found.get(at) != wanted.get(at)]
    assert not wrong, f"{len(wrong)} cells differ; (row, column), shown and expected: {wrong[:5]}"
