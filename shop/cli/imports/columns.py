"""The mapping step as options, for statements and product sheets."""

from collections.abc import Callable, Iterable
from typing import Any

import click

from shop.core.errors import Refusal
from shop.imports.tables import Table
from shop.imports.tables.mapping import NeedsMapping, numbered_headings


def column_option(kinds: Iterable[str]) -> Callable[[Any], Any]:
    return click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="HOLDS=HEADING",
        help=f"What a column holds: {', '.join(kinds)}. #3 is the third column.",
    )


def asking_for_columns(unclear: NeedsMapping, table: Table, example: str) -> Refusal:
    return Refusal(
        f"{unclear.message} Map the columns in the back office, or with options such as "
        f"--column {example}=HEADING. The columns are: {numbered_headings(table)}"
    )
