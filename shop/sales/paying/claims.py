"""Paying by transfer: the customer's claim, and the decision of staff."""

from dataclasses import dataclass
from typing import IO

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.carts.selection import Selection
from shop.core import clock
from shop.core.contact import clean_phone
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.text import one_line
from shop.core.transactions import transaction
from shop.orders.models import Order, Origin
from shop.orders.notices import log_order, mail_about
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.models import Claim, ClaimStatus
from shop.payments.providers import PROVIDERS
from shop.payments.screenshots import screenshot_path, store_screenshot
from shop.payments.transaction_ids import clean_transaction_id, transaction_key
from shop.sales.placing.place import payment_deadline, place
from shop.sales.placing.ways_to_pay import choose_provider
from shop.sales.quoting.buyer import Buyer
from shop.sales.settling.bookkeeper import bookkeeper
from shop.sales.settling.holds import release_holds, retake_holds
from shop.sales.settling.settle import AlreadyPaidWith, Receipt, open_claim, payment_with, settle
from shop.shops.current import current_shop


@dataclass(frozen=True, slots=True)
class Transfer:
    """What the customer says about their payment."""

    provider: str
    transaction_id: str
    sender: str = ""
    note: str = ""


class AlreadyReviewed(Refusal):
    def __init__(self) -> None:
        super().__init__(_("This payment has already been reviewed."))


def submit_claim(order: Order, transfer: Transfer, screenshot: IO[bytes] | None = None) -> Claim:
    """Sending the same id again, as a double tap does, gives the same claim."""
    stored = store_screenshot(screenshot) if screenshot else None
    claim = None
    try:
        claim = _file_claim(order, transfer, stored)
    finally:
        if stored and (claim is None or claim.screenshot != stored):
            screenshot_path(stored).unlink()
    return claim


@transaction()
def place_with_claim(selection: Selection, buyer: Buyer, transfer: Transfer) -> Order:
    order = place(selection, buyer, origin=Origin.API, announce=False)
    if order.total:
        submit_claim(order, transfer)
    return order


@transaction()
def _file_claim(order: Order, transfer: Transfer, screenshot: str | None) -> Claim:
    transaction_id = clean_transaction_id(transfer.transaction_id)
    key = transaction_key(transaction_id)
    if waiting := open_claim(order):
        if waiting.key == key:
            return waiting
        raise Refusal(_("A payment for this order is already being checked."))
    due = balance_of(order).due
    if not due or not order.can_move_to(OrderStatus.IN_REVIEW):
        raise Refusal(_("This order is not waiting for a payment."))
    choose_provider(order, transfer.provider)
    provider = PROVIDERS[order.provider]
    if not provider.is_transfer:
        raise Refusal(_("Choose one of the ways to pay."), field="provider")
    sender = one_line(transfer.sender)
    if sender and provider.paid_from_phone:
        sender = clean_phone(sender, current_shop().country, field="sender")
    try:
        retake_holds(order)
    except Refusal as refusal:
        message = _(
            "%(reason)s If you have already paid, contact the shop for a refund.",
            reason=refusal.message.rstrip(".") + ".",
        )
        raise Refusal(message) from None
    claim = Claim(
        order_id=order.id,
        provider=provider.key,
        transaction_id=transaction_id,
        key=key,
        amount=due,
        sender=sender,
        note=transfer.note.strip(),
        screenshot=screenshot,
    )
    db.session.add(claim)
    db.session.flush()
    order.move_to(OrderStatus.IN_REVIEW)
    log_order(order, "claim.submitted", provider=provider.key, transaction_id=transaction_id)
    bookkeeper().claim_filed(claim)
    if claim.is_open:
        mail_about(order, "payment_submitted", transaction_id=transaction_id, amount=due)
    return claim


@transaction()
def approve_claim(claim: Claim, *, by: Actor, note: str = "") -> Claim:
    """Where the shop has seen the transfer, books what came rather than what was claimed."""
    order = claim.order
    _decide(claim, ClaimStatus.VERIFIED, note)
    if earlier := payment_with(claim.provider, claim.transaction_id):
        raise AlreadyPaidWith(earlier.order)
    log_order(order, "claim.approved", by=by, transaction_id=claim.transaction_id, note=note)
    amount, evidence = bookkeeper().money_for(claim) or (Money(claim.amount, order.currency), "")
    settle(order, Receipt(claim.provider, claim.transaction_id, amount, evidence), by=by)
    return claim


@transaction()
def reject_claim(claim: Claim, *, by: Actor, reason: str) -> Claim:
    order = claim.order
    _decide(claim, ClaimStatus.REJECTED, reason)
    order.move_to(OrderStatus.REJECTED)
    # A part payment keeps the order's holds, and keeps it from expiring. So do shipped goods.
    if not balance_of(order).kept and not order.shipped_at:
        release_holds(order, _("The payment was rejected"))
        order.due_at = max(payment_deadline(), order.due_at or clock.now())
    log_order(order, "claim.rejected", by=by, transaction_id=claim.transaction_id, reason=reason)
    mail_about(order, "payment_rejected", reason=reason)
    bookkeeper().claim_rejected(claim)
    return claim


def _decide(claim: Claim, status: ClaimStatus, note: str) -> None:
    if not claim.is_open:
        raise AlreadyReviewed
    claim.status, claim.review_note, claim.reviewed_at = status, note, clock.now()
