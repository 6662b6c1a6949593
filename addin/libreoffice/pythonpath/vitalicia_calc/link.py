"""The engine's process: started on demand, spoken to over pipes, and started again if it dies."""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from typing import Any

_SLOTS = 64
_PAUSE = 3  # seconds


class EngineDown(Exception):
    """The engine would know the user's language, so this speaks both."""

    def __str__(self) -> str:
        return (
            "El motor de Vitalicia se detuvo o no arranca. Vuelva a intentarlo; si sigue igual, ejecute «vitalicia "
            "doctor».\n\nVitalicia's engine stopped or does not start. Try again; if it persists, run “vitalicia "
            f"doctor”.\n\n{self.args[0]}"
        ).strip()


class Link:
    """One engine process. It ends by itself when its pipe closes, however LibreOffice ends."""

    def __init__(self, command: list[str]) -> None:
        self._command = command
        self._process: Any = None
        self._complaints: Any = None

    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self) -> None:
        self.stop()
        try:
            self._complaints = tempfile.TemporaryFile()  # noqa: SIM115
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._complaints,
                cwd=os.path.dirname(self._command[0]),
                env=_own_environment(),
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise EngineDown(f"{self._command[0]}: {error.strerror}") from error

    def stop(self) -> str:
        """End the process. Returns the last line of its error stream."""
        process, self._process = self._process, None
        if process is None:
            return ""
        process.kill()
        process.wait()
        for pipe in (process.stdin, process.stdout):
            with suppress(OSError):
                pipe.close()
        with self._complaints as complaints:
            complaints.seek(0)
            return complaints.read().decode(errors="replace").strip().rpartition("\n")[2][:300]

    def exchange(self, *message: Any) -> list[Any]:
        """Send a message and wait for the engine's next one."""
        try:
            self._process.stdin.write(json.dumps(message, separators=(",", ":")).encode("ascii") + b"\n")
            self._process.stdin.flush()
            return json.loads(self._process.stdout.readline())
        except (OSError, ValueError) as error:
            raise EngineDown(self.stop()) from error


class Calculator:
    """Calls worksheet functions. A range that the engine already holds is not sent again."""

    def __init__(self, command: list[str]) -> None:
        self._link = Link(command)
        self._lock = threading.Lock()
        self._held: list[tuple[tuple, int]] = []  # each range with its slot, the last used first
        self._failure, self._retry_at = "", 0.0

    def call(self, name: str, arguments: tuple, day_zero: tuple = (1899, 12, 30)) -> list[Any]:
        """The rows of the result, or None for an error, and the messages."""
        with self._lock:
            # Without a pause, each of thousands of cells would try to start a broken engine.
            if time.monotonic() < self._retry_at:
                return [None, [self._failure]]
            # Functions are pure, so a call that the engine did not finish can be made again.
            for _ in range(2):
                try:
                    return self._call(name, arguments, day_zero)
                except EngineDown as error:
                    self._failure = str(error)
            self._retry_at = time.monotonic() + _PAUSE
            return [None, [self._failure]]

    def prepare(self) -> None:
        """Start the engine on another core, so that it is ready when a button has written its formulas."""

        def start() -> None:
            with self._lock, suppress(EngineDown):
                if not self._link.running():
                    self._held.clear()
                    self._link.start()
                    self._link.exchange("prepare")

        threading.Thread(target=start, daemon=True).start()

    def _call(self, name: str, arguments: tuple, day_zero: tuple) -> list[Any]:
        if not self._link.running():
            self._held.clear()
            self._link.start()
        packed = [self._range(value) if isinstance(value, tuple) else value for value in arguments]
        while packed and packed[-1] is None:
            packed.pop()
        return self._link.exchange("call", name, packed, day_zero)[1]

    def _range(self, rows: tuple) -> dict[str, Any]:
        # Comparing is quicker than hashing: it stops at the first difference, and the likeliest range comes first.
        for place, (held, slot) in enumerate(self._held):
            if held == rows:
                self._held.insert(0, self._held.pop(place))
                return {"slot": slot}
        slot = len(self._held) if len(self._held) < _SLOTS else self._held.pop()[1]
        self._held.insert(0, (rows, slot))
        return {"slot": slot, "rows": rows}


def _own_environment() -> dict[str, str]:
    """The environment, less what LibreOffice adds for its own Python and libraries."""
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith("PYTHON")}
    for name in ("PATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"):
        if name in environment:
            folders = environment[name].split(os.pathsep)
            environment[name] = os.pathsep.join(folder for folder in folders if not _is_libreoffice(folder))
    return environment


def _is_libreoffice(folder: str) -> bool:
    return os.path.isfile(os.path.join(folder, "soffice.bin"))
