"""Audits one shop's books. Each check is one statement, so it is exact while sales go on.

A subject is a file with a `checks()`. That is called once per kind of database, so a statement
takes the time as a bound parameter, never as a value.
"""

from collections.abc import Iterator
from functools import cache

from shop.core.db import db, is_sqlite
from shop.core.scope import prepared
from shop.operations.book_checks import (
    goods,
    holds,
    invoices,
    money,
    orders,
    periods,
    transfers,
    vouchers,
)
from shop.operations.book_checks.statements import Check, Difference

_SUBJECTS = (orders, money, transfers, goods, holds, invoices, periods, vouchers)
MOST_NAMED = 20


def differences() -> Iterator[Difference]:
    for complaint, culprits in _checks(is_sqlite()):
        for row in db.session.execute(culprits).all():
            yield Difference.of(complaint, row)


def discrepancies() -> Iterator[str]:
    return (difference.text for difference in differences())


@cache
def _checks(_for_sqlite: bool) -> list[Check]:
    return [
        (complaint, prepared(culprits.limit(MOST_NAMED)))
        for subject in _SUBJECTS
        for complaint, culprits in subject.checks()
    ]
