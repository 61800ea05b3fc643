"""Long work goes in short transactions, and whoever waits for the lock gets in between them."""

import gc
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import TypeVar

from shop.core.db import is_sqlite
from shop.core.transactions import in_transaction, transaction
from shop.core.write_queue import let_others_write

Step = TypeVar("Step")
HasTime = Callable[[], bool]

TURN_SECONDS = 0.2


@contextmanager
def turn() -> Iterator[HasTime]:
    """One of a job's transactions. What it gives says whether there is time for another step."""
    if is_sqlite() and not in_transaction():
        let_others_write()
    with _without_collecting(), transaction():
        until = monotonic() + TURN_SECONDS
        yield lambda: monotonic() < until


def in_turns(steps: Iterable[Step], work: Callable[[Step], object]) -> None:
    """Each step must be quick, and must leave the books whole: a commit can follow any of them."""
    waiting = deque(steps)
    while waiting:
        with turn() as has_time:
            work(waiting.popleft())
            while waiting and has_time():
                work(waiting.popleft())


def parts_of(items: Sequence[Step], size: int) -> Iterator[Sequence[Step]]:
    return (items[start : start + size] for start in range(0, len(items), size))


@contextmanager
def _without_collecting() -> Iterator[None]:
    """With a large file in memory, one pass of the garbage collector takes seconds."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
