"""What the tests' own process does without. A `shop` that they start does without nothing."""

import gc
import sqlite3
from functools import cache

from argon2 import PasswordHasher
from sqlalchemy import Engine, event
from werkzeug.routing import Rule

import shop.core.db  # noqa: F401  (its own settings for a connection come first)
from shop.accounts import passwords


def economise():
    # A hash carries its own costs, so any process verifies either kind.
    passwords._hasher = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)
    event.listen(Engine, "connect", _skip_waiting_for_the_disk)
    Rule._compile_builder = _when_first_used(Rule._compile_builder)
    gc.set_threshold(50_000)


def spare_the_collector():
    """What has been loaded by now stays for good, and need not be searched for garbage."""
    gc.collect()
    gc.freeze()


def _when_first_used(compile_builder):
    """Compiling a function for each route's address is nearly all that making an app costs."""

    def put_off(rule, *options):
        compiled = cache(lambda: compile_builder(rule, *options))
        return lambda *arguments, **values: compiled()(*arguments, **values)

    return put_off


def _skip_waiting_for_the_disk(connection, _record):
    if isinstance(connection, sqlite3.Connection):
        connection.execute("PRAGMA synchronous=OFF")
