"""An order against its payments and refunds."""

from collections.abc import Iterator

from sqlalchemy import case, exists, or_

from shop.audit.log import Event
from shop.operations.book_checks.dialects import number_in, sum_in
from shop.operations.book_checks.statements import KEPT, PAID, RECEIVED, Check, orders_where, total
from shop.orders.invoices import Invoice
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.gateways.disputes import Dispute, DisputeStatus
from shop.payments.models import Claim, ClaimStatus, Payment, Refund, RefundStatus


def checks() -> Iterator[Check]:
    surplus = total(Refund.amount, Refund.order_id == Order.id, Refund.shares == ())
    yield (
        "Order {} is paid, but its payments differ from its total.",
        orders_where(PAID, RECEIVED - surplus != Order.total),
    )
    yield "Order {} has refunded more than it received.", orders_where(KEPT < 0)
    yield (
        "Order {} is cancelled, but keeps money.",
        orders_where(Order.status == OrderStatus.CANCELLED, KEPT > 0),
    )
    yield (
        "Order {} has its money, but is neither paid nor flagged.",
        orders_where(~PAID, Order.total > 0, Order.total <= KEPT, Order.attention == ""),
    )
    on_hold = Order.status == OrderStatus.ON_HOLD
    yield (
        "Order {} is on hold, but has no money or no flag.",
        orders_where(on_hold, ((KEPT <= 0) & (Order.total > 0)) | (Order.attention == "")),
    )
    waits = exists().where(Claim.order_id == Order.id, Claim.status == ClaimStatus.SUBMITTED)
    yield (
        "Order {} is being checked, but no payment of it waits for review.",
        orders_where(Order.status == OrderStatus.IN_REVIEW, ~waits),
    )
    for model, name in (Payment, "payment"), (Refund, "refund"):
        foreign = exists().where(model.order_id == Order.id, model.currency != Order.currency)
        yield f"Order {{}} has a {name} in another currency.", orders_where(foreign)
    altered = or_(
        (Refund.shares != ()) & (Refund.amount != sum_in(Refund.shares, "amount")),
        (Refund.status == RefundStatus.PAID) == Refund.paid_at.is_(None),
    )
    yield (
        "A refund of order {} disagrees with its own details.",
        orders_where(exists().where(Refund.order_id == Order.id, altered)),
    )
    by_the_bank = total(
        Refund.amount,
        Refund.order_id == Dispute.order_id,
        Refund.transaction_id == Dispute.reference,
    )
    lost = case((Dispute.status == DisputeStatus.LOST, Dispute.amount), else_=0)
    disputed = exists().where(Dispute.order_id == Order.id)
    yield (
        "The refunds of order {} differ from its chargebacks.",
        orders_where(
            disputed.where(by_the_bank > lost) | (disputed.where(by_the_bank < lost) & (KEPT > 0))
        ),
    )
    # A reseller's orders have no credit notes here, so their history vouches for their refunds.
    owed, dropped = (
        total(
            number_in(Event.details, "amount"), Event.order_id == Order.id, Event.action == action
        )
        for action in ("refund.owed", "refund.dropped")
    )
    uninvoiced = ~exists().where(Invoice.order_id == Order.id)
    yield (
        "The refunds of order {} differ from its history.",
        orders_where(PAID, uninvoiced, owed - dropped != RECEIVED - KEPT),
    )
