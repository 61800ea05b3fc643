"""Short ways to say that money has come in."""

from shop.core.money import Money
from shop.core.scope import one
from shop.imports.payments.messages import read_messages
from shop.reconciliation.intake import take_in
from shop.reconciliation.statements import read_statement, statement_table
from shop.sales.placing.place import place
from shop.transfers.arrivals import Source
from shop.transfers.models import Credit
from tests.support.shopping import buyer, claim, new_user, plan

PAYER = "01711000222"


def bkash(transaction_id, amount="499.00", *, sender=PAYER, ref=""):
    typed = f" Ref {ref}." if ref else ""
    return (
        f"You have received Tk {amount} from {sender}.{typed} Fee Tk 0.00. Balance Tk 8,120.40. "
        f"TrxID {transaction_id} at 03/04/2026 10:15"
    )


def paste(*messages):
    return take_in(read_messages("\n\n".join(messages), Source.PASTED))


def lines_of(text, provider="bkash"):
    data = text.encode() if isinstance(text, str) else text
    return read_statement(statement_table(data), provider).lines


def statement(*rows, headings="Date,Details,Transaction ID,Amount", provider="bkash", **options):
    return take_in(lines_of("\n".join([headings, *rows]), provider), **options)


def outcomes(results):
    return [result.reason or result.outcome for result in results]


def premium(transaction_id=None, *, who=None, **details):
    """An order for 499 taka, with a claim if an id is given."""
    order = place(plan("premium"), buyer(who or new_user()))
    if transaction_id:
        claim(order, transaction_id, **details)
    return order


def total_of(order):
    return str(Money(order.total, order.currency))


def credit(transaction_id):
    return one(Credit, Credit.transaction_id == transaction_id)
