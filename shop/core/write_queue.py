"""SQLite has no queue for its lock: a job that takes it again at once would keep sales out.

So a waiting writer shows itself with a shared lock on the database's folder, and a job looks there.
"""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import monotonic, sleep

from shop.core.db import db

# In a shop that is never idle, the job must still get on.
_PATIENCE_SECONDS = 0.25
_LOOK_SECONDS = 0.002


@contextmanager
def waiting_to_write() -> Iterator[None]:
    with _folder() as folder:
        fcntl.flock(folder, fcntl.LOCK_SH)
        yield


def let_others_write() -> None:
    until = monotonic() + _PATIENCE_SECONDS
    with _folder() as folder:
        while monotonic() < until:
            with suppress(BlockingIOError):
                fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return
            sleep(_LOOK_SECONDS)


@contextmanager
def _folder() -> Iterator[int]:
    """Not the file itself: closing that would drop SQLite's own locks on it."""
    folder = os.open(Path(db.engine.url.database or "").parent, os.O_RDONLY)
    try:
        yield folder
    finally:
        os.close(folder)
