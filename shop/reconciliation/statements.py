"""From a file's bytes to lines, with the layout that staff gave for its kind of statement."""

from dataclasses import dataclass, field, replace

from flask_babel import gettext as _

from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every, first
from shop.core.transactions import transaction
from shop.imports.payments.bank_files import LAYOUT, BankFile
from shop.imports.payments.checks import Check
from shop.imports.payments.first_keys import first_keys
from shop.imports.payments.formats import table_of
from shop.imports.payments.guessing import completed, guess_layout, is_told_by_headings
from shop.imports.payments.layouts import Holds, Layout
from shop.imports.payments.messages import looks_like_messages, read_messages
from shop.imports.payments.money_columns import Sample
from shop.imports.payments.statement_rows import read_and_check
from shop.imports.tables import Table, decode, read_date, usual_date_order
from shop.imports.tables.dates import unproven_date
from shop.imports.tables.limits import MARGIN_ROWS
from shop.imports.tables.mapping import signature_of
from shop.imports.tables.table import quoted
from shop.payments.providers import PROVIDERS, Provider
from shop.reconciliation.models import RememberedLayout
from shop.shops.current import current_shop
from shop.shops.formats import format_day
from shop.transfers.arrivals import Line, Source


@dataclass(frozen=True, slots=True)
class Reading:
    lines: list[Line]
    # What had to be assumed, for staff to check.
    notes: list[str]
    # How the lines compare with the file's own balances and totals.
    checks: list[Check] = field(default_factory=list)
    has_columns: bool = True


def statement_provider(key: str) -> Provider:
    known = {each.key: each for each in PROVIDERS.values() if each.is_transfer}
    if (provider := known.get(key.lower())) is None:
        message = _("Choose one of these providers: %(names)s.", names=", ".join(known))
        raise Refusal(message, field="provider")
    return provider


def statement_table(data: bytes, encoding: str | None = None) -> Table:
    return table_of(data, encoding)


def layout_for(table: Table) -> Layout:
    if isinstance(table, BankFile):
        return LAYOUT
    if remembered := _remembered(table):
        return remembered.layout
    _as_first_read, layout = _in_first_release(table)
    return completed(layout, table) if layout else guess_layout(table)


@transaction()
def remember_layout(table: Table, layout: Layout) -> None:
    layout.check()
    remembered = _remembered(table) or RememberedLayout(signature=_signature(table))
    remembered.layout = layout
    db.session.add(remembered)


def read_statement(table: Table, provider: str, layout: Layout | None = None) -> Reading:
    """Raises `NeedsMapping` when the file does not show its columns, or which way money went."""
    shop, method = current_shop(), statement_provider(provider)
    is_guess, has_columns = layout is None, not isinstance(table, BankFile)
    layout = layout or layout_for(table)
    layout.check()
    currency, former = method.currency or shop.currency, None
    if has_columns:
        former = first_keys(*_in_first_release(table), currency=currency, country=shop.country)
    lines, checks = read_and_check(
        table, layout, method.key, currency=currency, country=shop.country, former_keys=former
    )
    notes = list(table.notes)
    if not lines:
        notes.append(_("The statement lists no transfers."))
    elif is_guess and not is_told_by_headings(table, layout) and not _remembered(table):
        notes.append(_("The columns were worked out from what they hold. Check a few rows."))
    return Reading(lines, notes + _assumed_date_order(table, layout), checks, has_columns)


def _assumed_date_order(table: Table, layout: Layout) -> list[str]:
    usual = usual_date_order(current_shop().country)
    if layout.date_order or not usual:
        return []
    if (cell := unproven_date(table.values(layout.one(Holds.DATE)))) is None:
        return []
    note = _(
        "The file does not show whether the day or the month comes first. %(cell)s was read as "
        "%(day)s. If that is wrong, say how its dates are written.",
        cell=quoted(cell),
        day=format_day(read_date(cell, usual)),
    )
    return [note]


def messages_in(data: bytes, encoding: str | None = None) -> Reading | None:
    """None unless the file is text with payment messages in it."""
    try:
        text, notes = decode(data, encoding)
    except Refusal:
        return None
    if not looks_like_messages(text) or _is_statement(data, encoding):
        return None
    return Reading(read_messages(text, Source.PASTED), notes)


def _is_statement(data: bytes, encoding: str | None) -> bool:
    try:
        layout_for(statement_table(data, encoding)).check()
    except Refusal:
        return False
    return True


def _remembered(table: Table) -> RememberedLayout | None:
    return first(RememberedLayout, RememberedLayout.signature == _signature(table))


def _signature(table: Table) -> str:
    """Never one of the first release's: its layouts stay as they are, to find its records by."""
    if table.has_headings:
        return f"headed:{signature_of(table)}"
    sample, width = Sample(table), len(table.headings)
    dates = [str(index) for index in range(width) if sample.holds_dates(index)]
    return f"bare:{width}:{','.join(dates[:10])}"


def _in_first_release(table: Table) -> tuple[Table, Layout | None]:
    """The table as that release saw it, and the layout that it was given.

    Where there were no headings, it took one of the first rows for them.
    """
    seen = [table]
    if not table.has_headings:
        seen = [
            replace(table, headings=row.cells, heading_row=row.number)
            for row in table.rows[:MARGIN_ROWS]
        ]
    by_signature = {signature_of(each): each for each in reversed(seen)}
    for remembered in every(RememberedLayout, RememberedLayout.signature.in_(by_signature)):
        found = by_signature[remembered.signature]
        if len(remembered.layout.columns) == len(table.headings):
            rows = [row for row in table.rows if row.number > found.heading_row]
            return replace(found, rows=rows), remembered.layout
    return table, None
