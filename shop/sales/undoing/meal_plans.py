"""Pausing, sharing and cancelling a meal plan."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction

from flask_babel import gettext as _

from shop.accounts.models import User
from shop.accounts.sign_in import user_with_contact
from shop.audit.log import Actor
from shop.core import clock
from shop.core.errors import Refusal
from shop.core.idempotency import is_repeat
from shop.core.money import Money, round_half_up
from shop.core.rate_limits import RateLimit
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.outbox.notices import notify
from shop.payments.refund_shares import shares_by_amount
from shop.sales.settling.refund_records import left_to_refund, refund_shares
from shop.sales.settling.regular_meals import stop_regular_meals, stopping_with
from shop.sales.undoing.booked_meals import give_up, meals_to_give_up, vouchers_in
from shop.subscriptions.finding import running_meal_records
from shop.subscriptions.meal_terms import prolong
from shop.subscriptions.models import Subscription, SubscriptionStatus
from shop.subscriptions.notices import log_subscription, mail_subscriber
from shop.subscriptions.periods import Source, end_periods
from shop.subscriptions.shop_days import between
from shop.vouchers import ledger
from shop.vouchers.rules import refund_for
from shop.vouchers.wallet import Usage, usage_of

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


def cancellation_of(subscription: Subscription, giving_up: Collection[Order] = ()) -> Cancellation:
    """The vouchers of the meals that are given up first count as unused."""
    order = purchase_of(subscription)
    usage = usage_of([subscription.id])[subscription.id]
    if giving_up:
        freed = vouchers_in(giving_up, subscription)
        usage = Usage(usage.used - freed, usage.remaining + freed)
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
    subscription: Subscription,
    reason: str,
    *,
    by: Actor,
    refund_shown: int | None = None,
    cancel_meals: bool | None = None,
) -> Cancellation:
    if not subscription.is_running:
        raise NotRunning
    stopping = stopping_with(subscription)
    give_up(meals_to_give_up([subscription], cancel_meals), _("Meal plan cancelled"), by=by)
    stop_regular_meals(stopping, by=by)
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
    mail_subscriber(
        subscription, "subscription_cancelled", refund=amount, meals_stop=bool(stopping)
    )
    return outcome


@transaction()
def pause_meal_plan(
    subscription: Subscription, *, by: Actor, cancel_meals: bool | None = None
) -> None:
    """A plan and its renewal pause and resume together."""
    plans = [each for each in with_renewals(subscription) if not each.paused_at]
    give_up(meals_to_give_up(plans, cancel_meals), _("Your plan is paused."), by=by)
    for plan in plans:
        plan.status, plan.paused_at = SubscriptionStatus.PAUSED, clock.now()
        ledger.pause(plan)
        log_subscription(plan, "subscription.paused", by=by)


@transaction()
def resume_meal_plan(subscription: Subscription, *, by: Actor) -> None:
    """The end, and the vouchers' expiry, move on by the length of the pause."""
    for plan in with_renewals(subscription):
        if plan.paused_at and plan.ends_at and plan.vouchers_expire_at:
            prolong(plan, between(plan.paused_at, clock.now()), Source.PAUSE)
            plan.status, plan.paused_at = SubscriptionStatus.ACTIVE, None
            ledger.resume(plan, plan.vouchers_expire_at)
            log_subscription(plan, "subscription.resumed", by=by)


def with_renewals(subscription: Subscription) -> list[Subscription]:
    if not subscription.is_running:
        raise NotRunning
    return running_meal_records(subscription.customer_id, subscription.plan_id)


def give_vouchers(
    subscription: Subscription, email: str, count: int, *, by: User, form_key: str = ""
) -> User:
    """The same gift with the same `form_key` is made once."""
    _GIFTS.spend(by.uid)
    with transaction():
        if not (subscription.plan and subscription.plan.shareable):
            raise Refusal(_("This plan's vouchers cannot be shared."))
        if subscription.status is SubscriptionStatus.PAUSED:
            raise Refusal(_("Resume the plan before you give vouchers."))
        if count < 1:
            raise Refusal(_("Give at least one voucher."), field="vouchers")
        recipient = user_with_contact(email)
        if recipient is None or recipient.id == subscription.customer_id:
            message = _(
                "Enter the phone number or email of another person's account with this shop."
            )
            raise Refusal(message, field="email")
        if is_repeat(form_key, "gift", subscription.id, recipient.id, count):
            return recipient
        ledger.give(subscription, count, recipient.id)
        log_subscription(subscription, "vouchers.given", by=by, count=count, to=recipient.label)
        notify(
            "vouchers_received",
            recipient.email,
            recipient.own_phone or "",
            language=recipient.language,
            name=recipient.name,
            giver=by.name,
            count=count,
        )
    return recipient
