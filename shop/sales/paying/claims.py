"""Paying by transfer: the customer's claim, and the decision of staff."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import IO

from flask_babel import gettext as _

from shop.accounts.roles import Permission
from shop.attention.problems import clear_problem, report_problem
from shop.audit.log import Actor
from shop.carts.selection import Selection
from shop.core import clock
from shop.core.contact import clean_phone, phone_as_stored
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.scope import every, first
from shop.core.text import one_line
from shop.core.transactions import transaction
from shop.orders.models import Order, Origin
from shop.orders.notices import log_order, mail_about
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.declaration import Provider
from shop.payments.models import Claim, ClaimStatus, Payment
from shop.payments.providers import PROVIDERS
from shop.payments.review_queue import claims_of
from shop.payments.screenshots import screenshot_path, store_screenshot
from shop.payments.transaction_ids import clean_transaction_id, transaction_key
from shop.sales.placing.place import payment_deadline, place
from shop.sales.placing.ways_to_pay import (
    choose_provider,
    has_lapsed_for_good,
    require_revivable,
    ways_to_pay,
)
from shop.sales.quoting.buyer import Buyer
from shop.sales.settling.holds import release_holds, retake_holds
from shop.sales.settling.matching import match_claim, offer_as_evidence, receipt_for, unmatch_claim
from shop.sales.settling.settle import AlreadyPaidWith, payment_with, settle
from shop.shops.current import current_shop

MOST_REJECTIONS = 5
MOST_CORRECTIONS = 3
DAYS_TO_REVIEW = 2
_OLD_CLAIMS = "old-claims"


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
    # Decoding a picture is dear, so it is done only for an order that can take the claim.
    if screenshot and (same := _claim_or_refusal(order, transfer)):
        return same
    stored = store_screenshot(screenshot) if screenshot else None
    claim = None
    try:
        claim = _file_claim(order, transfer, stored)
    finally:
        if stored and (claim is None or claim.screenshot != stored):
            screenshot_path(stored).unlink()
    return claim


@transaction()
def correct_claim(order: Order, transfer: Transfer) -> Claim:
    """A new claim takes its place, so that staff never approve an id that they have not seen."""
    earlier = claims_of(order.id)
    if (claim := next((each for each in earlier if each.is_open), None)) is None:
        raise AlreadyReviewed
    key = transaction_key(clean_transaction_id(transfer.transaction_id))
    sender = phone_as_stored(one_line(transfer.sender), current_shop().country)
    if (key, transfer.provider) == (claim.key, claim.provider) and sender in ("", claim.sender):
        return claim
    if sum(each.was_corrected for each in earlier) >= MOST_CORRECTIONS:
        raise Refusal(_("We could not confirm this payment. Please contact the shop."))
    claim.status, claim.review_note = ClaimStatus.REJECTED, "Corrected by the customer."
    screenshot, claim.screenshot = claim.screenshot, None
    order.move_to(OrderStatus.AWAITING_PAYMENT)
    db.session.flush()
    unmatch_claim(claim)
    if not order.is_open:
        return claim
    return _file_claim(order, replace(transfer, note=transfer.note or claim.note), screenshot)


def id_by_reference(order: Order) -> str:
    """For a bank transfer that carries the order's reference. Each payment needs its own."""
    earlier = len(every(Payment, Payment.order_id == order.id))
    return f"{order.reference}-{earlier + 1}" if earlier else order.reference


@transaction()
def place_with_claim(selection: Selection, buyer: Buyer, transfer: Transfer) -> Order:
    order = place(selection, buyer, origin=Origin.API, announce=False)
    if order.total:
        submit_claim(order, transfer)
    return order


def _claim_or_refusal(order: Order, transfer: Transfer) -> Claim | None:
    """The same claim, if it is waiting already. None when the order can take a new one.

    So too for one that paid a part: sent again, it would claim the rest.
    """
    key, earlier = (
        transaction_key(clean_transaction_id(transfer.transaction_id)),
        claims_of(order.id),
    )
    if waiting := next((claim for claim in earlier if claim.is_open), None):
        if waiting.key == key:
            return waiting
        raise Refusal(_("A payment for this order is already being checked."))
    if not balance_of(order).due or not order.can_move_to(OrderStatus.IN_REVIEW):
        raise Refusal(_("This order is not waiting for a payment."))
    if approved := [c for c in earlier if c.status is ClaimStatus.VERIFIED and c.key == key]:
        return approved[-1]
    require_revivable(order)
    if has_too_many_rejections(earlier):
        raise Refusal(_("We could not confirm this payment. Please contact the shop."))
    return None


def has_too_many_rejections(claims: Sequence[Claim]) -> bool:
    """Each claim holds the order's stock again, so they cannot go on for ever."""
    return sum(claim.turned_down for claim in claims) >= MOST_REJECTIONS


def takes_no_more_claims(order: Order, claims: Sequence[Claim]) -> bool:
    """A customer who has paid must then ask the shop."""
    is_rejected = order.status is OrderStatus.REJECTED
    return has_lapsed_for_good(order) or (is_rejected and has_too_many_rejections(claims))


@transaction()
def _file_claim(order: Order, transfer: Transfer, screenshot: str | None) -> Claim:
    if same := _claim_or_refusal(order, transfer):
        return same
    transaction_id = clean_transaction_id(transfer.transaction_id)
    provider = _way_for(order, transfer.provider)
    due = balance_of(order).due_now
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
        key=transaction_key(transaction_id),
        amount=due,
        sender=sender,
        note=transfer.note.strip(),
        screenshot=screenshot,
    )
    db.session.add(claim)
    db.session.flush()
    order.move_to(OrderStatus.IN_REVIEW)
    log_order(order, "claim.submitted", provider=provider.key, transaction_id=transaction_id)
    match_claim(claim)
    if claim.is_open:
        mail_about(order, "payment_submitted", transaction_id=transaction_id, amount=due)
    return claim


def _way_for(order: Order, key: str) -> Provider:
    """An advance comes by transfer, and leaves the order a cash one."""
    if not order.awaits_advance:
        choose_provider(order, key)
    offered = {each.key for each in ways_to_pay(order)} if order.awaits_advance else {key}
    if key not in offered or key not in PROVIDERS or not PROVIDERS[key].is_transfer:
        raise Refusal(_("Choose one of the ways to pay."), field="provider")
    return PROVIDERS[key]


@transaction()
def approve_claim(claim: Claim, *, by: Actor, note: str = "") -> Claim:
    """Where the shop has seen the transfer, books what came rather than what was claimed."""
    order = claim.order
    _require_open(claim)
    claim.status, claim.review_note, claim.reviewed_at = ClaimStatus.VERIFIED, note, clock.now()
    if earlier := payment_with(claim.provider, claim.transaction_id):
        raise AlreadyPaidWith(earlier.order)
    log_order(order, "claim.approved", by=by, transaction_id=claim.transaction_id, note=note)
    receipt = receipt_for(claim.provider, claim.transaction_id, Money(claim.amount, order.currency))
    settle(order, replace(receipt, sent_on=current_shop().day_of(claim.created_at)), by=by)
    offer_as_evidence(receipt, claim.sender)
    return claim


@transaction()
def reject_claim(claim: Claim, *, by: Actor, reason: str) -> Claim:
    order = claim.order
    _require_open(claim)
    claim.turn_down(reason)
    order.move_to(OrderStatus.REJECTED)
    # A part payment keeps the order's holds, and keeps it from expiring. So do shipped goods.
    if not balance_of(order).kept and not order.shipped_at:
        release_holds(order, _("The payment was rejected"))
        order.due_at = max(payment_deadline(), order.due_at or clock.now())
    log_order(order, "claim.rejected", by=by, transaction_id=claim.transaction_id, reason=reason)
    mail_about(order, "payment_rejected", reason=reason)
    unmatch_claim(claim)
    return claim


def report_old_claims() -> None:
    """A claim never expires, since its money may be real. So staff are reminded of it."""
    overdue = Claim.created_at < clock.now() - timedelta(days=DAYS_TO_REVIEW)
    if first(Claim, Claim.status == ClaimStatus.SUBMITTED, overdue) is None:
        clear_problem(_OLD_CLAIMS)
        return
    report_problem(
        _OLD_CLAIMS,
        f"A payment has waited over {DAYS_TO_REVIEW} days for review, and is holding up its order.",
        path="/admin/payments",
        needs=Permission.REVIEW_PAYMENTS,
    )


def _require_open(claim: Claim) -> None:
    if not claim.is_open:
        raise AlreadyReviewed
