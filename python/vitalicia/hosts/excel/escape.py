"""Noticing Esc while a button runs. Excel is waiting for us then and reads no keys, so the keyboard is watched."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_BEAT = 0.02  # seconds; a key stays down for longer
_ESCAPE = 0x1B


def escape_key(window: int) -> Callable[[], bool]:
    """A test of whether Esc is down while the program that owns `window` is in front."""
    if sys.platform != "win32":
        return lambda: False
    import ctypes
    from ctypes import wintypes

    user32 = ctypes.WinDLL("user32")
    user32.GetAsyncKeyState.restype, user32.GetForegroundWindow.restype = ctypes.c_short, wintypes.HWND

    def process(handle: int) -> int:
        found = wintypes.DWORD()
        user32.GetWindowThreadProcessId(wintypes.HWND(handle), ctypes.byref(found))
        return found.value

    excel = process(window)
    return lambda: user32.GetAsyncKeyState(_ESCAPE) < 0 and process(user32.GetForegroundWindow()) == excel


@contextmanager
def watching(is_down: Callable[[], bool]) -> Iterator[threading.Event]:
    """Yield an event that is set when the key goes down. One that is still held from before does not count."""
    pressed, ended = threading.Event(), threading.Event()

    def watch(before: bool) -> None:
        while not ended.wait(_BEAT):
            now = is_down()
            if now and not before:
                pressed.set()
            before = now

    watcher = threading.Thread(target=watch, args=(is_down(),), daemon=True)
    watcher.start()
    try:
        yield pressed
    finally:
        ended.set()
        watcher.join()
