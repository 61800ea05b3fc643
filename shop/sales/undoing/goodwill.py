"""Plans and days that staff give without a payment, and taking a gift back."""

from datetime import timedelta

from flask_babel import gettext as _

from shop.accounts.models import User
from shop.audit.log import Actor
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.plans.models import MANUAL_PRICE, Interval, Plan
from shop.plans.offers import price_for
from shop.sales.quoting.plan_offer import PlanUnavailable, plan_problem
from shop.sales.settling.grants import grant_plan
from shop.sales.settling.revocation import take_back_gift_days
from shop.sales.undoing.meal_plans import NotRunning
from shop.shops.current import current_shop
from shop.subscriptions.finding import running_meal_records
from shop.subscriptions.meal_terms import prolong
from shop.subscriptions.memberships import add_days
from shop.subscriptions.models import Subscription, SubscriptionKind
from shop.subscriptions.notices import log_subscription
from shop.subscriptions.periods import Period, Source
from shop.vouchers import ledger

_MOST_DAYS = 3660


@transaction()
def give_plan(customer: User, plan: Plan, interval: Interval, reason: str, *, by: Actor) -> None:
    if plan.is_free:
        raise PlanUnavailable
    shop = current_shop()
    # The list price turns what is left of their old plan into days of this one.
    price = price_for(plan, interval, shop.country, MANUAL_PRICE)
    amount, currency = (price.amount, price.currency) if price else (0, shop.currency)
    given = plan.snapshot(interval, amount, currency)
    if problem := plan_problem(given, customer.id):
        raise problem
    subscription = grant_plan(customer.id, given, paid=0)
    log_subscription(subscription, "subscription.granted", by=by, to=customer.label, reason=reason)


@transaction()
def give_days(subscription: Subscription, days: int, reason: str, *, by: Actor) -> None:
    if not 1 <= days <= _MOST_DAYS:
        raise Refusal(_("Enter a whole number from %(a)d to %(b)d.", a=1, b=_MOST_DAYS))
    if not subscription.is_running or subscription.kind is SubscriptionKind.SUPPLY:
        raise NotRunning
    if subscription.ends_at is None:
        raise Refusal(_("This plan never ends."))
    if subscription.vouchers_expire_at:
        for each in running_meal_records(subscription.customer_id, subscription.plan_id):
            if each.id >= subscription.id:
                prolong(each, timedelta(days=days), Source.GIVEN_DAYS)
                ledger.extend(each, each.vouchers_expire_at or subscription.vouchers_expire_at)
    else:
        add_days(subscription, days)
    log_subscription(subscription, "subscription.extended", by=by, days=days, reason=reason)


@transaction()
def take_back_gift(gift: Period, reason: str, *, by: Actor) -> None:
    """Only its unused days go. A member whose plan it changed returns to the one before."""
    if not gift.can_be_taken_back:
        raise Refusal("Only a gift of membership that has days left can be taken back.")
    take_back_gift_days(gift, reason, by=by)
