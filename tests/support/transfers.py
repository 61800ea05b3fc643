"""Short ways to say that money has come in."""

import re
from dataclasses import replace
from zoneinfo import ZoneInfo

from shop.core import clock
from shop.core.money import Money
from shop.core.scope import every, one
from shop.imports.payments.layouts import Direction
from shop.imports.payments.messages import read_messages
from shop.payments.balance import balance_of
from shop.payments.review_queue import open_claim
from shop.reconciliation.intake import take_in
from shop.reconciliation.statements import layout_for, read_statement, statement_table
from shop.sales.paying.claims import approve_claim, reject_claim
from shop.sales.placing.place import place
from shop.sales.undoing.voiding import void_payment
from shop.shops.current import current_shop, shop_if_any
from shop.transfers.arrivals import Source
from shop.transfers.models import UNPROVEN, Credit
from tests.support.shopping import buyer, claim, new_user, plan, user

PAYER = "01711000222"


def today():
    """Money that came long before its order does not settle it."""
    return clock.today(ZoneInfo("Asia/Dhaka")) if shop_if_any() is None else current_shop().today


def bkash(transaction_id, amount="499.00", *, sender=PAYER, ref="", day=None):
    typed = f" Ref {ref}." if ref else ""
    return (
        f"You have received Tk {amount} from {sender}.{typed} Fee Tk 0.00. Balance Tk 8,120.40. "
        f"TrxID {transaction_id} at {day or today():%d/%m/%Y} 10:15"
    )


def paste(*messages):
    return take_in(read_messages("\n\n".join(messages), Source.PASTED))


def lines_of(text, provider="bkash"):
    """Staff have said that amounts with no sign are money in."""
    table = statement_table(text.encode() if isinstance(text, str) else text)
    return read_statement(table, provider, replace(layout_for(table), unsigned=Direction.IN)).lines


def statement(*rows, headings="Date,Details,Transaction ID,Amount", provider="bkash", **options):
    """A row may begin with "today" for its date."""
    dated = (re.sub("^today", str(today()), row) for row in rows)
    return take_in(lines_of("\n".join([headings, *dated]), provider), **options)


def outcomes(results):
    return [result.reason or result.outcome for result in results]


def premium(transaction_id=None, *, who=None, provider="bkash", **details):
    """An order for 499 taka, with a claim if an id is given."""
    order = place(plan("premium", provider=provider), buyer(who or new_user()))
    if transaction_id:
        claim(order, transaction_id, **details)
    return order


def total_of(order):
    return str(Money(order.total, order.currency))


def credit(transaction_id):
    return one(Credit, Credit.transaction_id == transaction_id)


def seen():
    """The transfers that a message or a statement has told of."""
    return every(Credit, ~UNPROVEN)


def approve(order):
    return approve_claim(open_claim(order), by=user("admin"))


def reject(order, reason="Not found"):
    return reject_claim(open_claim(order), by=user("admin"), reason=reason)


def undo_payment(order, index=-1):
    void_payment(balance_of(order).payments[index], "Booked by mistake", by=user("admin"))
