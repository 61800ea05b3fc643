"""Saying what a table's columns hold, for statements and product sheets alike."""

import hashlib
from collections.abc import Collection, Iterable

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.imports.tables.table import Table, heading_key, quoted


class NeedsMapping(Refusal):
    """Staff have to say what the columns hold."""


def signature_of(table: Table) -> str:
    """The same for every file with these headings."""
    return hashlib.sha256("|".join(map(heading_key, table.headings)).encode()).hexdigest()


def chosen_columns(table: Table, choices: Iterable[str], kinds: Collection[str]) -> dict[int, str]:
    """Read choices such as `amount=Betrag`. `amount=#4` is the fourth column, however headed."""
    chosen = {}
    for choice in choices:
        kind, _equals, name = choice.partition("=")
        found = _columns_called(table, name)
        if kind not in kinds or not found:
            message = _("%(choice)s: give one of %(kinds)s, then = and a heading or #number.")
            raise Refusal(message % {"choice": quoted(choice), "kinds": ", ".join(kinds)})
        chosen[found[0]] = kind
    return chosen


def numbered_headings(table: Table) -> str:
    """A column with no heading is shown by its first value."""
    names = (
        heading or next(table.values(index), "")
        for index, heading in enumerate(table.headings[:60])
    )
    return ", ".join(f"#{number} {quoted(name)}" for number, name in enumerate(names, 1))


def _columns_called(table: Table, name: str) -> list[int]:
    numbers = {f"#{index + 1}": [index] for index in range(len(table.headings))}
    return numbers.get(name) or table.columns(name)
