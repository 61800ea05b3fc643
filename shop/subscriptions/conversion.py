"""How much of one membership plan the time of another is worth."""

from datetime import timedelta
from fractions import Fraction

from shop.core.scope import every
from shop.plans.models import MANUAL_PRICE, MEMBERSHIP_DAYS, PlanPrice, PlanSnapshot
from shop.subscriptions.periods import MICROSECOND, Period, Source

_DAY = timedelta(days=1)


def rate_into(period: Period, plan: PlanSnapshot) -> Fraction | None:
    """Days of `plan` for each day of the period. None when no prices compare the two."""
    theirs, ours = _daily_prices(plan), _daily_prices(period.plan)
    currency = period.plan.currency
    paid = period.value / in_days(period.granted or _DAY)
    has_worth = period.source is Source.ORDER or period.value
    if has_worth and (currency in theirs or not paid):
        return paid / theirs[currency] if paid else paid
    shared = next((each for each in theirs if each in ours), None)
    if shared is None:
        return None
    # What was bought at a discount is worth that much less in any currency.
    share = paid / ours[currency] if has_worth and currency in ours else 1
    return share * ours[shared] / theirs[shared]


def list_value(plan: PlanSnapshot, length: timedelta) -> int:
    """What a gift of that length is worth."""
    return round(_daily_price(plan) * in_days(length))


def in_days(length: timedelta) -> Fraction:
    return Fraction(length // MICROSECOND, _DAY // MICROSECOND)


def _daily_price(plan: PlanSnapshot) -> Fraction:
    # By the interval, since a reseller's term may have been stretched to its calendar month.
    days = MEMBERSHIP_DAYS[plan.interval] or plan.days
    return Fraction(plan.price, days) if days else Fraction(0)


def _daily_prices(plan: PlanSnapshot) -> dict[str, Fraction]:
    """By currency: the price that it was sold at, then the listed prices most like that one."""

    def unlikeness(price: PlanPrice) -> tuple[bool, bool, bool]:
        return price.interval != plan.interval, bool(price.country), price.provider != MANUAL_PRICE

    prices = {plan.currency: sold} if (sold := _daily_price(plan)) else {}
    for price in sorted(every(PlanPrice, PlanPrice.plan_id == plan.plan_id), key=unlikeness):
        if price.amount and (days := MEMBERSHIP_DAYS[price.interval]):
            prices.setdefault(price.currency, Fraction(price.amount, days))
    return prices
