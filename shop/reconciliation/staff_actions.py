"""What staff can do with a credit that did not settle on its own, or settled wrongly."""

from flask_babel import gettext as _

from shop.audit import log as audit
from shop.core.errors import Refusal
from shop.core.scope import first
from shop.core.text import ascii_digits, one_line
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.orders.notices import log_order
from shop.payments.balance import balance_of
from shop.payments.models import Payment
from shop.payments.transaction_ids import rail_of
from shop.sales.settling.matching import book, reconcile
from shop.sales.settling.settle import AlreadyPaidWith, payment_with
from shop.sales.undoing.voiding import void_payment
from shop.transfers.arrivals import Reason
from shop.transfers.booking import credit_of
from shop.transfers.doubts import accept_doubt, show_doubts
from shop.transfers.models import Credit, CreditStatus
from shop.transfers.storing import absorb
from shop.transfers.wording import describe


def order_called(typed: str) -> Order:
    text = one_line(ascii_digits(typed)).removeprefix("#")
    order = first(Order, Order.number == text) or first(Order, Order.reference == text.upper())
    if order is None:
        raise Refusal(_("No order has that number or reference."), field="order")
    return order


@transaction()
def confirm_match(credit: Credit, order: Order, *, by: audit.Actor) -> None:
    """Too little becomes a part payment; too much, or money for a closed order, a refund owed."""
    _require_bookable(credit)
    log_order(order, "match.confirmed", by=by, evidence=describe(credit))
    if credit.held is Reason.REVERSED:
        credit.accepted = Reason.REVERSED
    book(credit, order, by=by)


def payment_like(credit: Credit, order: Order) -> Payment | None:
    """A payment of that order which this credit may be a second sighting of."""
    alike = [
        (record.is_proven, payment)
        for payment in balance_of(order).payments
        if (payment.amount, payment.currency) == (credit.amount, credit.currency)
        and (record := credit_of(payment))
        and (not record.is_proven or rail_of(payment.provider) == rail_of(credit.provider))
    ]
    return min(alike, key=lambda each: each[0])[1] if alike else None


@transaction()
def confirm_repeat(credit: Credit, order: Order, *, by: audit.Actor) -> None:
    """The order's payment is this very transfer, booked under another id or under none."""
    _require_bookable(credit)
    if (payment := payment_like(credit, order)) is None or not (booked := credit_of(payment)):
        raise Refusal(_("That order has no payment of this amount."))
    absorb(credit, [booked])
    log_order(order, "match.confirmed", by=by, evidence=describe(credit))
    reconcile(credit)


@transaction()
def undo_match(credit: Credit, reason: str, *, by: audit.Actor) -> None:
    if (payment := credit.payment) is None:
        raise Refusal(_("This money is not booked against an order."))
    void_payment(payment, reason, by=by)


@transaction()
def set_aside(credit: Credit, *, by: audit.Actor) -> None:
    """For money that has nothing to do with an order. If it is booked, its payment stands."""
    if not credit.is_waiting:
        raise Refusal(_("This money has already been dealt with."))
    if credit.payment_id:
        accept_doubt(credit, by=by)
        return
    credit.status = CreditStatus.SET_ASIDE
    audit.record("credit.set_aside", describe(credit), by=by)
    if credit.order:
        show_doubts(credit.order)


@transaction()
def bring_back(credit: Credit, *, by: audit.Actor) -> None:
    if credit.status is CreditStatus.SET_ASIDE:
        credit.status = CreditStatus.WAITING
        audit.record("credit.brought_back", describe(credit), by=by)
        reconcile(credit)


def _require_bookable(credit: Credit) -> None:
    if not credit.is_trusted:
        raise Refusal(_("This message did not come from the provider, so it cannot be booked."))
    if earlier := credit.payment or payment_with(credit.provider, credit.keys[0].key):
        raise AlreadyPaidWith(earlier.order)
    if not credit.is_waiting:
        raise Refusal(_("This money has already been dealt with."))
