"""Running work on LibreOffice's main thread.

A remote script calls from another thread. Work done there could hold Python's lock while waiting for Calc's, just as
the main thread does the reverse, and both would stop for good.
"""

from __future__ import annotations

import threading
from contextlib import contextmanager
from typing import Any, Callable, Iterator

import unohelper
from com.sun.star.awt import XCallback

from vitalicia_calc.office import service

_PATIENCE = 3  # seconds
_postponing: list[bool] = []
_postponed: list[_Task] = []


class _Task(unohelper.Base, XCallback):
    main_thread: int | None = None

    def __init__(self, work: Callable[[], Any]) -> None:
        self._work, self._taken = work, threading.Lock()
        self.done = threading.Event()

    def notify(self, _: Any) -> None:
        _Task.main_thread = threading.get_ident()
        if _postponing:
            _postponed.append(self)
        else:
            self.run()

    def run(self) -> None:
        if self._taken.acquire(blocking=False):
            try:
                self._work()
            finally:
                self.done.set()


def later(work: Callable[[], Any]) -> _Task:
    """Do `work` when the main thread has finished what it is doing."""
    task = _Task(work)
    service("awt.AsyncCallback").addCallback(task, None)
    return task


def now(work: Callable[[], Any]) -> None:
    """Do `work` on the main thread, and wait for it."""
    if threading.get_ident() == _Task.main_thread:
        work()
        return
    task = later(work)
    # Only a task that has run tells which thread is the main one. If none has, it is this very thread.
    if not task.done.wait(_PATIENCE) and _Task.main_thread is None:
        task.run()
    task.done.wait()


@contextmanager
def postponing() -> Iterator[None]:
    """Work that falls due inside the block, in the middle of a button, waits for `resume`."""
    _postponing.append(True)
    try:
        yield
    finally:
        _postponing.pop()


def resume() -> None:
    while _postponed:
        service("awt.AsyncCallback").addCallback(_postponed.pop(0), None)
