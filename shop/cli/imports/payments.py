"""`shop import payments`"""

import json
from collections import Counter
from dataclasses import asdict
from typing import IO, Any

import click

from shop.audit import log as audit
from shop.cli.imports.columns import asking_for_columns, column_option
from shop.cli.opening import demo_option, open_shop, shop_option
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.transactions import transaction
from shop.imports.payments.bank_files import BankFile
from shop.imports.payments.flags import word_of
from shop.imports.payments.layouts import Direction, Holds, Layout, NeedsDirection
from shop.imports.tables import DateOrder, DecimalMark, Table, read_limited
from shop.imports.tables.mapping import NeedsMapping, chosen_columns, numbered_headings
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

# "auto" forgets an earlier answer.
_DATE_ORDERS = {
    "day-first": DateOrder.DAY_FIRST,
    "month-first": DateOrder.MONTH_FIRST,
    "auto": None,
}
_DECIMAL_MARKS: dict[str, DecimalMark | None] = {"point": ".", "comma": ",", "auto": None}
_DIRECTIONS = {"in": Direction.IN, "out": Direction.OUT, "auto": None}


@click.command()
@click.argument("file", type=click.File("rb"))
@shop_option
@click.option(
    "--provider", required=True, metavar="NAME", help="bkash, nagad, rocket, upi or bank."
)
@click.option("--dry-run", is_flag=True, help="Show what would happen and change nothing.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@column_option(Holds)
@click.option(
    "--unsigned",
    type=click.Choice(list(_DIRECTIONS)),
    help="Which way amounts went when nothing in the file shows it.",
)
@click.option(
    "--word",
    "words",
    multiple=True,
    metavar="in|out|auto=WORD",
    help="What a word in the direction column means.",
)
@click.option("--dates", type=click.Choice(list(_DATE_ORDERS)), help="How to read 03/04/2026.")
@click.option("--decimal", type=click.Choice(list(_DECIMAL_MARKS)), help="The decimal mark.")
@click.option("--encoding", help="The file's encoding, where it cannot be told.")
@demo_option
def payments(
    file: IO[bytes], slug: str, dry_run: bool, as_json: bool, demo: bool, **how: Any
) -> None:
    """Match a statement, or a text file of payment messages, to orders.

    What the options say about its columns is remembered for files laid out the same way.
    """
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
        if as_json:
            checks = [asdict(check) for check in reading.checks]
            click.echo(json.dumps(_as_json(results) | {"checks": checks}))
        else:
            for check in reading.checks:
                click.echo(check.message)
            click.echo(_as_text(results, tally, dry_run))


def _read(
    data: bytes, *, remember: bool, provider: str, encoding: str | None, **answers: Any
) -> Reading:
    statement_provider(provider)
    if not answers["columns"] and (messages := messages_in(data, encoding)):
        return messages
    table = statement_table(data, encoding)
    is_mapped = any(answers.values()) and not isinstance(table, BankFile)
    layout = _answered(table, **answers) if is_mapped else None
    try:
        reading = read_statement(table, provider, layout)
    except NeedsDirection as unclear:
        raise Refusal(
            f"{unclear.message} If it lists only money in, say so once with --unsigned in. "
            "If a column says it, give --column direction=HEADING, with --word in=WORD and "
            f"--word out=WORD. The columns are: {numbered_headings(table)}"
        ) from None
    except NeedsMapping as unclear:
        raise asking_for_columns(unclear, table, "amount") from None
    if remember and layout:
        remember_layout(table, layout)
    return reading


def _answered(
    table: Table,
    columns: tuple[str, ...],
    words: tuple[str, ...],
    unsigned: str | None,
    dates: str | None,
    decimal: str | None,
) -> Layout:
    layout = layout_for(table)
    chosen = {at: Holds(kind) for at, kind in chosen_columns(table, columns, list(Holds)).items()}
    meanings = {word_of(word): (word, direction) for word, direction in layout.words}
    for choice in words:
        name, _equals, word = choice.partition("=")
        if name not in _DIRECTIONS or not word:
            raise Refusal(f"--word {choice}: give in, out or auto, then = and the word.")
        meanings.pop(word_of(word), None)
        if direction := _DIRECTIONS[name]:
            meanings[word_of(word)] = word, direction
    return Layout(
        tuple(chosen.get(at) or _beside(holds, chosen) for at, holds in enumerate(layout.columns)),
        _DATE_ORDERS[dates] if dates else layout.date_order,
        _DECIMAL_MARKS[decimal] if decimal else layout.decimal_mark,
        _DIRECTIONS[unsigned] if unsigned else layout.unsigned,
        tuple(meanings.values()),
    )


def _beside(holds: Holds, chosen: dict[int, Holds]) -> Holds:
    """What a column is left holding when another was named for its purpose."""
    if holds not in chosen.values():
        return holds
    return Holds.TEXT if holds in (Holds.TEXT, Holds.ID, Holds.SENDER) else Holds.NOTHING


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
            "text": arrival.note,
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
