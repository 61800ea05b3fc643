"""`shop import payments`"""

import json
from collections import Counter
from dataclasses import replace
from typing import IO, Any

import click

from shop.audit import log as audit
from shop.cli.opening import demo_option, open_shop, shop_option
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.transactions import transaction
from shop.imports.payments.layouts import Holds, Layout, NeedsMapping
from shop.imports.tables import DateOrder, DecimalMark, Table, read_limited
from shop.reconciliation.intake import Outcome, Result, take_in, tally_of
from shop.reconciliation.statements import (
    Reading,
    layout_for,
    messages_in,
    read_statement,
    remember_layout,
    statement_provider,
    statement_table,
)
from shop.transfers.wording import REASONS

_DATE_ORDERS = {"day-first": DateOrder.DAY_FIRST, "month-first": DateOrder.MONTH_FIRST}
_DECIMAL_MARKS: dict[str, DecimalMark] = {"point": ".", "comma": ","}


@click.command()
@click.argument("file", type=click.File("rb"))
@shop_option
@click.option(
    "--provider", required=True, metavar="NAME", help="bkash, nagad, rocket, upi or bank."
)
@click.option("--dry-run", is_flag=True, help="Show what would happen and change nothing.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="HOLDS=HEADING",
    help=f"What a column holds: {', '.join(Holds)}. Remembered for files with these headings.",
)
@click.option("--dates", type=click.Choice(list(_DATE_ORDERS)), help="How to read 03/04/2026.")
@click.option("--decimal", type=click.Choice(list(_DECIMAL_MARKS)), help="The decimal mark.")
@click.option("--encoding", help="The file's encoding, where it cannot be told.")
@demo_option
def payments(
    file: IO[bytes], slug: str, dry_run: bool, as_json: bool, demo: bool, **how: Any
) -> None:
    """Match a statement, or a text file of payment messages, to orders."""
    with open_shop(slug, demo=demo):
        try:
            reading = _read(read_limited(file), remember=not dry_run, **how)
        except Refusal as refusal:
            if as_json:
                problems = [{"row": 0, "message": refusal.message}]
                click.echo(json.dumps({"rows": [], "problems": problems}))
            raise
        results = take_in(reading.lines, dry_run=dry_run)
        tally = tally_of(results)
        if not dry_run:
            with transaction():
                name = click.format_filename(file.name, shorten=True)
                audit.record("statement.imported", name, by=None, **tally)
        for note in reading.notes:
            click.echo(note, err=True)
        click.echo(json.dumps(_as_json(results)) if as_json else _as_text(results, tally, dry_run))


def _read(
    data: bytes,
    *,
    remember: bool,
    provider: str,
    columns: tuple[str, ...],
    dates: str | None,
    decimal: str | None,
    encoding: str | None,
) -> Reading:
    statement_provider(provider)
    if not columns and (messages := messages_in(data, encoding)):
        return messages
    table = statement_table(data, encoding)
    layout = _with_columns(layout_for(table), table, columns)
    if dates:
        layout = replace(layout, date_order=_DATE_ORDERS[dates])
    if decimal:
        layout = replace(layout, decimal_mark=_DECIMAL_MARKS[decimal])
    try:
        reading = read_statement(table, provider, layout)
    except NeedsMapping as unclear:
        raise Refusal(
            f"{unclear.message} Map the columns in the back office, or with options such as "
            f"--column amount=HEADING. The headings are: {', '.join(table.headings)[:500]}"
        ) from None
    if remember and (columns or dates or decimal):
        remember_layout(table, layout)
    return reading


def _with_columns(layout: Layout, table: Table, choices: tuple[str, ...]) -> Layout:
    chosen = {}
    for choice in choices:
        holds, _equals, heading = choice.partition("=")
        if holds not in list(Holds) or not (found := table.columns(heading)):
            kinds = ", ".join(Holds)
            raise Refusal(f"--column {choice}: give one of {kinds}, then = and a heading.")
        chosen[found[0]] = Holds(holds)
    kept = (Holds.NOTHING if holds in chosen.values() else holds for holds in layout.columns)
    return replace(layout, columns=tuple(chosen.get(i, holds) for i, holds in enumerate(kept)))


def _why(result: Result) -> str:
    line = result.line
    return str(REASONS[result.reason]) if result.reason else line.ignored or line.problem


def _as_json(results: list[Result]) -> dict[str, list[dict[str, Any]]]:
    """A line with no amount of its own, such as an unrelated message, is under `ignored`."""
    found: dict[str, list[dict[str, Any]]] = {"rows": [], "problems": [], "ignored": []}
    for result in results:
        line = result.line
        if (arrival := line.arrival) is None:
            kind = "problems" if line.problem else "ignored"
            found[kind].append({"row": line.row, "message": _why(result)})
            continue
        row = {
            "amount": str(Money(arrival.amount, arrival.currency)),
            "currency": arrival.currency,
            "direction": "debit" if line.is_debit else "credit",
            "transaction_id": arrival.transaction_id or None,
            "date": arrival.day and arrival.day.isoformat(),
            "outcome": result.outcome,
            "reason": result.reason,
            "order": result.order_number or None,
        }
        found["rows"].append(row)
    return found


def _as_text(results: list[Result], tally: Counter[str], dry_run: bool) -> str:
    lines = []
    for result in results:
        parts = [f"Row {result.line.row}: {result.outcome}"]
        if arrival := result.line.arrival:
            amount = Money(
                -arrival.amount if result.line.is_debit else arrival.amount, arrival.currency
            )
            parts += [f"{amount} {arrival.currency}", arrival.transaction_id]
        parts += [result.order_number and f"#{result.order_number}", _why(result)]
        lines.append("  ".join(filter(None, parts)))
    lines.append(", ".join(f"{tally[outcome]} {outcome}" for outcome in Outcome) + ".")
    return "\n".join([*lines, "This was a dry run: nothing was changed."] if dry_run else lines)
