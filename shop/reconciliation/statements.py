"""From a file's bytes to lines, with the layout that staff gave for its kind of statement."""

from dataclasses import dataclass

from flask_babel import gettext as _

from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.imports.payments.layouts import HEADINGS, Layout, guess_layout, signature_of
from shop.imports.payments.messages import looks_like_messages, read_messages
from shop.imports.payments.statement_rows import read_rows
from shop.imports.tables import Table, decode, read_table
from shop.payments.providers import PROVIDERS, Provider
from shop.reconciliation.models import RememberedLayout
from shop.shops.current import current_shop
from shop.transfers.arrivals import Line, Source


@dataclass(frozen=True, slots=True)
class Reading:
    lines: list[Line]
    # What had to be assumed, for staff to check.
    notes: list[str]


def statement_provider(key: str) -> Provider:
    known = {each.key: each for each in PROVIDERS.values() if each.is_transfer}
    if (provider := known.get(key.lower())) is None:
        message = _("Choose one of these providers: %(names)s.", names=", ".join(known))
        raise Refusal(message, field="provider")
    return provider


def statement_table(data: bytes, encoding: str | None = None) -> Table:
    return read_table(data, headings=HEADINGS, encoding=encoding)


def layout_for(table: Table) -> Layout:
    remembered = _remembered(table)
    return remembered.layout if remembered else guess_layout(table)


@transaction()
def remember_layout(table: Table, layout: Layout) -> None:
    layout.check()
    remembered = _remembered(table) or RememberedLayout(signature=signature_of(table))
    remembered.layout = layout
    db.session.add(remembered)


def read_statement(table: Table, provider: str, layout: Layout | None = None) -> Reading:
    """Raises `NeedsMapping` when the headings do not say enough."""
    shop, method = current_shop(), statement_provider(provider)
    layout = layout or layout_for(table)
    layout.check()
    currency = method.currency or shop.currency
    lines = read_rows(table, layout, method.key, currency=currency, country=shop.country)
    return Reading(lines, table.notes)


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
    return first(RememberedLayout, RememberedLayout.signature == signature_of(table))
