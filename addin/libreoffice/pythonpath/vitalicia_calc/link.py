"""The engine's process: started on demand, spoken to over pipes, and started again if it dies."""

from __future__ import annotations

import json
import os
import select
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from typing import Any, Callable

_SLOTS = 64
_PAUSE, _BEAT = 3, 0.05  # seconds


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
        self.send(*message)
        return self.receive()

    def send(self, *message: Any) -> None:
        try:
            self._process.stdin.write(json.dumps(message, separators=(",", ":")).encode("ascii") + b"\n")
            self._process.stdin.flush()
        except (OSError, ValueError) as error:
            raise EngineDown(self.stop()) from error

    def receive(self) -> list[Any]:
        try:
            return json.loads(self._process.stdout.readline())
        except (OSError, ValueError) as error:
            raise EngineDown(self.stop()) from error

    def has_answer(self, seconds: float) -> bool:
        """Whether the engine starts to answer, or ends, within that time."""
        pipe = self._process.stdout
        if sys.platform != "win32":
            return bool(select.select([pipe], [], [], seconds)[0])
        # Windows cannot wait on a pipe for a time, but can look into it.
        import _winapi
        import msvcrt

        deadline = time.monotonic() + seconds
        with suppress(OSError):
            while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe.fileno()))[0]:
                if time.monotonic() > deadline:
                    return False
                time.sleep(0.002)
        return True


class Calculator:
    """Calls worksheet functions and buttons. A range that the engine already holds is not sent again."""

    def __init__(self, command: list[str]) -> None:
        self._link = Link(command)
        self._lock = threading.Lock()
        self._held: list[tuple[tuple, int]] = []  # each range with its slot, the last used first
        self._failure, self._retry_at = "", 0.0
        self._pressed = self._owed = False
        self._turn: Any = None

    def call(self, name: str, arguments: tuple, day_zero: tuple = (1899, 12, 30)) -> list[Any]:
        """The rows of the result, or None for an error, and the messages."""
        with self._lock:
            self._collect()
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

    def converse(self, message: tuple, attend: Callable[[], None]) -> list[Any]:
        """One turn of a button, which the engine that began it must finish. Between turns it answers cells.

        `attend` is called again and again until the engine answers. No other thread may do the waiting: Python could
        collect a UNO object there, which needs the lock that Calc's main thread holds, and both would stop for good.
        """
        with self._lock:
            if message[0] == "press":
                self._start()
                self._pressed = True
            if not self._pressed:
                raise EngineDown("")
            self._link.send(*message)
            self._owed = True
        while self._owed and not self._link.has_answer(_BEAT):
            attend()
        with self._lock:
            self._collect()
        turn, self._turn = self._turn, None
        if isinstance(turn, EngineDown):
            raise turn
        return turn

    def _collect(self) -> None:
        """Take the engine's answer to the button, if it owes one, so that it is free for a cell."""
        if self._owed:
            self._owed = False
            try:
                self._turn = self._link.receive()
            except EngineDown as error:
                self._turn = error

    def stop(self) -> None:
        self._owed = False
        self._link.stop()

    def _start(self) -> None:
        if not self._link.running():
            self._held.clear()
            self._pressed = False
            self._link.start()

    def _call(self, name: str, arguments: tuple, day_zero: tuple) -> list[Any]:
        self._start()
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
