"""Pausing, sharing and cancelling a meal plan."""

from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction

from flask_babel import gettext as _

from shop.accounts.models import User
from shop.accounts.sign_in import user_with_email
from shop.audit.log import Actor
from shop.core import clock
from shop.core.errors import Refusal
from shop.core.money import Money, round_half_up
from shop.core.rate_limits import RateLimit
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.outbox.posting import send_email
from shop.payments.refund_shares import shares_by_amount
from shop.sales.settling.refund_records import left_to_refund, refund_shares
from shop.subscriptions.meal_terms import prolong
from shop.subscriptions.models import Subscription, SubscriptionStatus
from shop.subscriptions.notices import log_subscription, mail_subscriber
from shop.subscriptions.periods import Source, end_periods
from shop.subscriptions.shop_days import between
from shop.vouchers import ledger
from shop.vouchers.rules import refund_for
from shop.vouchers.wallet import usage_of

# Giving tells whether an address has an account.
_GIFTS = RateLimit("gift", 20, timedelta(hours=1))


@dataclass(frozen=True)
class Cancellation:
    """What cancelling does, or did."""

    order: Order | None
    paid: Money
    used: int
    issued: int
    vouchers_cancelled: int
    # None when too many were used.
    refund: Money | None

    @property
    def percent_used(self) -> int:
        return round_half_up(Fraction(100 * self.used, self.issued))


class NotRunning(Refusal):
    def __init__(self) -> None:
        super().__init__(_("This subscription is not active."))


def purchase_of(subscription: Subscription) -> Order | None:
    """None for a plan that staff granted."""
    return first(Order, Order.subscription_id == subscription.id, Order.paid_at.is_not(None))


def cancellation_of(subscription: Subscription) -> Cancellation:
    order = purchase_of(subscription)
    usage = usage_of([subscription.id])[subscription.id]
    paid = Money(order.total if order else 0, subscription.currency)
    refund = refund_for(paid, used=usage.used, issued=subscription.vouchers_issued)
    if refund and order:
        # What staff have already given back counts towards it.
        given_back = order.total - sum(rest.amount for rest in left_to_refund(order))
        refund = Money(max(0, refund.minor - given_back), refund.currency)
    return Cancellation(
        order, paid, usage.used, subscription.vouchers_issued, usage.remaining, refund
    )


@transaction()
def cancel_meal_plan(
    subscription: Subscription, reason: str, *, by: Actor, refund_shown: int | None = None
) -> Cancellation:
    if not subscription.is_running:
        raise NotRunning
    outcome = cancellation_of(subscription)
    amount = outcome.refund.minor if outcome.refund else 0
    if refund_shown not in (None, amount):
        raise Refusal(
            _("The refund has changed since this page was opened. Please check it again.")
        )
    ledger.cancel_unspent(subscription)
    end_periods(subscription, clock.now())
    subscription.status, subscription.cancelled_at = SubscriptionStatus.CANCELLED, clock.now()
    subscription.cancellation_reason = reason
    subscription.refund_amount = amount if outcome.refund else None
    if outcome.order and amount:
        shares = shares_by_amount(left_to_refund(outcome.order), amount)
        refund_shares(outcome.order, shares, _("Meal plan cancelled"), by=by)
    log_subscription(subscription, "subscription.cancelled", by=by, reason=reason)
    mail_subscriber(subscription, "subscription_cancelled", refund=amount)
    return outcome


@transaction()
def pause_meal_plan(subscription: Subscription, *, by: Actor) -> None:
    if not subscription.is_running:
        raise NotRunning
    if subscription.status is SubscriptionStatus.ACTIVE:
        subscription.status, subscription.paused_at = SubscriptionStatus.PAUSED, clock.now()
        ledger.pause(subscription)
        log_subscription(subscription, "subscription.paused", by=by)


@transaction()
def resume_meal_plan(subscription: Subscription, *, by: Actor) -> None:
    """The end, and the vouchers' expiry, move on by the length of the pause."""
    if not subscription.is_running:
        raise NotRunning
    if subscription.paused_at and subscription.ends_at and subscription.vouchers_expire_at:
        prolong(subscription, between(subscription.paused_at, clock.now()), Source.PAUSE)
        subscription.status, subscription.paused_at = SubscriptionStatus.ACTIVE, None
        ledger.resume(subscription, subscription.vouchers_expire_at)
        log_subscription(subscription, "subscription.resumed", by=by)


def give_vouchers(subscription: Subscription, email: str, count: int, *, by: User) -> User:
    _GIFTS.spend(by.uid)
    with transaction():
        if not (subscription.plan and subscription.plan.shareable):
            raise Refusal(_("This plan's vouchers cannot be shared."))
        if subscription.status is SubscriptionStatus.PAUSED:
            raise Refusal(_("Resume the plan before you give vouchers."))
        if count < 1:
            raise Refusal(_("Give at least one voucher."), field="vouchers")
        recipient = user_with_email(email)
        if recipient is None or recipient.id == subscription.customer_id:
            message = _("Enter the email of another person's account with this shop.")
            raise Refusal(message, field="email")
        ledger.give(subscription, count, recipient.id)
        log_subscription(subscription, "vouchers.given", by=by, count=count, to=recipient.label)
        send_email(
            "vouchers_received",
            recipient.email,
            language=recipient.language,
            name=recipient.name,
            giver=by.name,
            count=count,
        )
    return recipient
