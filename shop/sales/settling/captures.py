"""Booking the money that a gateway says it has taken."""

from dataclasses import replace
from datetime import datetime, timedelta

from flask_babel import gettext as _

from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every
from shop.core.transactions import transaction
from shop.orders.flags import Flag, raise_flag
from shop.orders.models import Order
from shop.orders.notices import log_order
from shop.orders.status import OrderStatus
from shop.payments.gateways.attempts import Attempt, AttemptStatus, Flow
from shop.payments.gateways.interface import Captured, Consent
from shop.payments.gateways.mandates import Mandate
from shop.payments.providers import TEST_PROVIDER, is_resold
from shop.sales.settling.settle import Receipt, settle
from shop.subscriptions.memberships import current_membership

# When the worker first looks for refunds that no webhook announced.
FIRST_REFUND_CHECK = timedelta(days=1)
# A reseller's renewal takes a while to arrive.
_LEEWAY = timedelta(days=1)


class WrongPayment(Refusal):
    def __init__(self) -> None:
        super().__init__(_("That payment does not match this order."))


def book_capture(attempt: Attempt, captured: Captured) -> None:
    expected = (attempt.uid, attempt.money, attempt.price_id)
    if (captured.attempt_uid, captured.amount, captured.price_id) != expected:
        with transaction():
            attempt.close()
            flag_mismatch(attempt.order, captured)
        raise WrongPayment
    _book(attempt, captured)


def flag_mismatch(order: Order, captured: Captured) -> None:
    problem = _(
        "Payment %(id)s at the gateway does not match this order, and was not booked.",
        id=captured.transaction_id,
    )
    raise_flag(order, Flag.WRONG_PAYMENT, problem, about=captured.transaction_id)


@transaction()
def _book(attempt: Attempt, captured: Captured) -> None:
    if attempt.status is AttemptStatus.PAID:
        return
    order, was_paid = attempt.order, attempt.order.paid_at is not None
    attempt.status, attempt.transaction_id = AttemptStatus.PAID, captured.transaction_id
    attempt.declined = attempt.in_doubt = False
    is_real = attempt.provider != TEST_PROVIDER.key
    attempt.check_at, attempt.tries = clock.now() + FIRST_REFUND_CHECK if is_real else None, 0
    if captured.covers_until and not was_paid:
        _stretch_term(order, captured.covers_until + _LEEWAY)
    settle(order, Receipt(attempt.provider, captured.transaction_id, captured.amount))
    granted = order.status is OrderStatus.PAID and not was_paid
    if granted:
        order.provider = attempt.provider
    if attempt.flow is Flow.MANDATE:
        if granted and attempt.mandate and order.subscription_id:
            attempt.mandate.subscription_id = order.subscription_id
    elif captured.consent and (attempt.keep_card or is_resold(attempt.provider)):
        _keep_mandate(attempt, captured.consent, granted=granted and captured.consent.chargeable)


def _stretch_term(order: Order, until: datetime) -> None:
    """A calendar month can be longer than the plan's 30 days, and must leave no gap."""
    if order.plan and order.plan.days and order.customer_id:
        held = current_membership(order.customer_id)
        ends_at = held.ends_at if held and held.plan_id == order.plan_id else None
        days = clock.days_until(until, max(ends_at or clock.now(), clock.now()))
        order.plan = replace(order.plan, days=max(order.plan.days, days))


def _keep_mandate(attempt: Attempt, consent: Consent, *, granted: bool) -> None:
    """It replaces any earlier one. If the payment bought nothing, nothing is to follow it."""
    subscription_id = attempt.order.subscription_id if granted else None
    if subscription_id:
        for earlier in every(Mandate, Mandate.subscription_id == subscription_id):
            earlier.stop()
    mandate = Mandate(
        provider=attempt.provider,
        subscription_id=subscription_id,
        order_id=attempt.order_id,
        reference=consent.reference,
        payer=consent.payer,
        label=consent.label,
        price_id=attempt.price_id,
    )
    db.session.add(mandate)
    db.session.flush()
    if not subscription_id:
        mandate.stop()
        return
    log_order(attempt.order, "renewals.allowed", note=consent.label)
    if is_resold(attempt.provider):
        mandate.check_at = clock.now() + _LEEWAY
