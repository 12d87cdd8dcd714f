"""Lets long work, such as training, say how far it has come without knowing who is looking."""

from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Watcher = Callable[[str, int, int | None], None]
"""Is told what is being done, how many steps of it are over, and how many there are if that is known."""

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def steps(items: Iterable[Item], what: str) -> Iterator[Item]:
    """The items, counted for whoever is watching: the `twin` command, or nobody."""
    watcher, total = _watcher.get(), len(items) if isinstance(items, Sized) else None
    for done, item in enumerate(items):
        if watcher is not None:
            watcher(what, done, total)
        yield item


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
