"""Following the subscriptions that a reseller charges, and ending mandates nobody needs."""

from dataclasses import replace
from datetime import timedelta

from sqlalchemy import or_, select
from sqlalchemy.orm import aliased

from shop.core import clock
from shop.core.db import db
from shop.core.scope import every, first
from shop.core.transactions import transaction
from shop.orders.models import AMOUNTS, Order, OrderLine, Origin
from shop.orders.notices import log_order
from shop.orders.numbering import number_and_reference
from shop.orders.status import OrderStatus
from shop.payments.gateways.attempts import Attempt, AttemptStatus, Flow
from shop.payments.gateways.interface import Billing, Captured
from shop.payments.gateways.mandates import IN_FORCE, Mandate, MandateStatus
from shop.payments.gateways.registry import gateway_for
from shop.payments.providers import RESELLERS, provider_label
from shop.plans.models import FREE_PLAN_KEY, MEMBERSHIP_DAYS, Plan
from shop.sales.settling.captures import book_capture, flag_mismatch
from shop.subscriptions.models import Subscription, SubscriptionKind, SubscriptionStatus
from shop.subscriptions.notices import log_subscription, mail_subscriber

_SOONEST_CHECK = timedelta(hours=2)
_LATEST_CHECK = timedelta(days=7)
# Each failure to ask renews it, and the worker tries every hour.
_KEPT_FOR = timedelta(days=1)
_OF_ORDER = ("kind", "customer_id", "name", "phone", "language", "country", "currency", "plan_id")
_OF_LINE = ("kind", "title", "quantity", "unit_price", "tax_percent")


def follow_mandate(mandate: Mandate) -> None:
    gateway, stopping = gateway_for(mandate.provider), mandate.status is MandateStatus.STOPPING
    if stopping:
        gateway.end_mandate(mandate)
    billing = gateway.billing_of(mandate)
    with transaction():
        for renewal in billing.renewals if billing else ():
            _book_renewal(mandate, renewal)
        if mandate.subscription:
            mandate.subscription.kept_until = None
        if stopping:
            mandate.status, mandate.check_at = MandateStatus.ENDED, None
        # A stop that came in during the call is still to be passed on.
        elif mandate.status is not MandateStatus.STOPPING:
            mandate.check_at = None
            if billing:
                _take_standing(mandate, billing)


def stop_outlived_mandates() -> None:
    """Its subscription has ended, or its member now pays for another plan or mandate."""
    held, other, newer = aliased(Subscription), aliased(Subscription), aliased(Mandate)
    replaced = select(other.id).where(
        held.kind == SubscriptionKind.MEMBERSHIP,
        other.kind == SubscriptionKind.MEMBERSHIP,
        other.customer_id == held.customer_id,
        other.id != held.id,
        other.status == SubscriptionStatus.ACTIVE,
        other.plan_id.not_in(select(Plan.id).where(Plan.key == FREE_PLAN_KEY)),
        or_(other.plan_id != held.plan_id, other.id.in_(select(newer.subscription_id))),
    )
    cancelled = select(held.id).where(
        or_(held.status == SubscriptionStatus.CANCELLED, replaced.exists())
    )
    expired = select(held.id).where(held.status == SubscriptionStatus.EXPIRED)
    # A reseller may yet collect for a term that has lapsed. A saved card has no such use.
    unused_card = Mandate.provider.not_in(RESELLERS) & Mandate.subscription_id.in_(expired)
    outlived = (Mandate.status.in_(IN_FORCE), Mandate.subscription_id.in_(cancelled) | unused_card)
    # Most shops have no mandate, and are spared a look through every subscription.
    if first(Mandate, outlived[0]) and first(Mandate, *outlived):
        with transaction():
            for mandate in every(Mandate, *outlived):
                mandate.stop()


def keep_members_of(provider: str) -> bool:
    """It cannot be asked whether they have paid, so they do not lapse. True if there are any."""
    paying = select(Mandate.subscription_id).where(
        Mandate.provider == provider, Mandate.status.in_(IN_FORCE)
    )
    with transaction():
        members = every(
            Subscription,
            Subscription.id.in_(paying),
            Subscription.kind == SubscriptionKind.MEMBERSHIP,
            Subscription.status == SubscriptionStatus.ACTIVE,
            Subscription.ends_at <= clock.now() + _KEPT_FOR,
        )
        for membership in members:
            membership.kept_until = clock.now() + _KEPT_FOR
    return bool(members)


def _take_standing(mandate: Mandate, billing: Billing) -> None:
    if billing.status is not mandate.status and (subscription := mandate.subscription):
        log_subscription(subscription, f"subscription.renewals_{billing.status}")
        if billing.status is MandateStatus.PAST_DUE:
            mail_subscriber(
                subscription, "renewal_past_due", seller=provider_label(mandate.provider)
            )
    mandate.status, mandate.tries = billing.status, 0
    if mandate.in_force:
        # Soon after the next charge, in case its webhook is lost.
        now = clock.now()
        soon = billing.status is MandateStatus.PAST_DUE
        charge_at = now if soon else billing.next_charge_at or now + _LATEST_CHECK
        mandate.check_at = min(max(charge_at, now) + _SOONEST_CHECK, now + _LATEST_CHECK)


def _book_renewal(mandate: Mandate, renewal: Captured) -> None:
    if first(Attempt, Attempt.reference == renewal.transaction_id):
        return
    expected = renewal.price_id == mandate.price_id
    attempt = Attempt(
        provider=mandate.provider,
        order=_next_order(mandate.order) if expected else mandate.order,
        flow=Flow.MANDATE,
        mandate=mandate,
        amount=renewal.amount.minor,
        currency=renewal.amount.currency,
        reference=renewal.transaction_id,
        price_id=mandate.price_id,
        status=AttemptStatus.OPEN if expected else AttemptStatus.CLOSED,
    )
    db.session.add(attempt)
    db.session.flush()
    if expected:
        book_capture(attempt, replace(renewal, attempt_uid=attempt.uid))
    else:
        flag_mismatch(mandate.order, renewal)


def _next_order(sold: Order) -> Order:
    """A copy, not a new quote: the money has come, even if the plan is no longer on sale."""
    number, reference = number_and_reference()
    order = Order(
        number=number,
        reference=reference,
        origin=Origin.RENEWAL,
        status=OrderStatus.AWAITING_PAYMENT,
        email=sold.customer.email if sold.customer else sold.email,
        provider=sold.provider,
        tax_included=sold.tax_included,
        plan=sold.plan and replace(sold.plan, days=MEMBERSHIP_DAYS[sold.plan.interval]),
        lines=[
            OrderLine(**{name: getattr(line, name) for name in (*_OF_LINE, *AMOUNTS)})
            for line in sold.lines
        ],
        **{name: getattr(sold, name) for name in (*_OF_ORDER, *AMOUNTS)},
    )
    db.session.add(order)
    db.session.flush()
    log_order(order, "order.placed")
    return order
