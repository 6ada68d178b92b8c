"""Locks that a forked child can take, whatever the other threads of its parent were doing.

Only the thread that forks lives on in the child, so a lock held by any other is never released.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any


def _in_each_child(action: Callable[[], None]) -> None:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=action)


class ForkSafeLock:
    """A re-entrant lock that lasts as long as the process: make it once, in a module."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._undo: list[Callable[[], object]] = []
        _in_each_child(self._free_if_orphaned)

    def __enter__(self) -> None:
        self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    @contextmanager
    def restoring(self, undo: Callable[[], object]) -> Iterator[None]:
        """Calls `undo` on the way out, or in a child that was forked meanwhile. Hold the lock."""
        self._undo.append(undo)
        try:
            yield
        finally:
            undo()
            self._undo.pop()

    def _free_if_orphaned(self) -> None:
        if self._lock.acquire(blocking=False):
            self._lock.release()
            return
        self._lock = threading.RLock()
        while self._undo:
            self._undo.pop()()


def _free_cached_properties() -> None:
    """Before Python 3.12, each `cached_property` holds a lock while it computes."""
    modules = [x for name, x in list(sys.modules.items()) if name.startswith("symrel.")]
    classes = {x for module in modules for x in vars(module).values() if isinstance(x, type)}
    members: list[Any] = [member for owner in classes for member in vars(owner).values()]
    for member in members:
        if isinstance(member, cached_property):
            vars(member)["lock"] = threading.RLock()


if sys.version_info < (3, 12):
    _in_each_child(_free_cached_properties)
