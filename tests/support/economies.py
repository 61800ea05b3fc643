"""What the tests' own process does without. A `shop` that they start does without nothing."""

import gc
import sqlite3

from argon2 import PasswordHasher
from sqlalchemy import Engine, event

import shop.core.db  # noqa: F401  (its own settings for a connection come first)
from shop.accounts import passwords


def economise():
    # A hash carries its own costs, so any process verifies either kind.
    passwords._hasher = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)
    event.listen(Engine, "connect", _skip_waiting_for_the_disk)
    gc.set_threshold(50_000)


def spare_the_collector():
    """What has been loaded by now stays for good, and need not be searched for garbage."""
    gc.collect()
    gc.freeze()


def _skip_waiting_for_the_disk(connection, _record):
    if isinstance(connection, sqlite3.Connection):
        connection.execute("PRAGMA synchronous=OFF")
