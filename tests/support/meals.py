from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

from shop.catalog.kitchens import MealWindow
from shop.core.scope import every, one
from shop.jobs.mail_content import write_letter
from shop.orders.models import Order
from shop.sales.renewing.standing_orders import Wish, start_standing_order
from shop.shops.current import current_shop
from shop.subscriptions.models import Subscription
from shop.vouchers.wallet import wallet_summary
from tests.support.shopping import buy, buyer, goods, mail, plan, user, variant

THALI = "annapurna-kitchen-veg-thali"


def lunch(quantity=1, *, dish=THALI, **choices):
    """For the day after tomorrow, unless a day is given."""
    slot = {"meal_day": current_shop().today + timedelta(days=2), "meal_window": MealWindow.LUNCH}
    return goods(dish, quantity=quantity, **(slot | choices))


def kitchen():
    return variant(THALI).product.kitchen


def subscribe(key="monthly-pro", who="customer"):
    return one(Subscription, Subscription.id == buy(plan(key), who).subscription_id)


def renew(key="monthly-pro"):
    chosen = plan(key)
    order = buy(replace(chosen, plan=replace(chosen.plan, renewing=True)))
    return one(Subscription, Subscription.id == order.subscription_id)


def balance(who=None):
    return wallet_summary((who or user("customer")).id).spendable


def wish(**changes):
    """Weekday lunches from the thali's kitchen."""
    usual = Wish(frozenset(range(5)), MealWindow.LUNCH, kitchen(), buyer().address, "+919000000001")
    return replace(usual, **changes)


def stand(who=None, **changes):
    who = who or user("customer")
    return start_standing_order(who, wish(**changes), by=who)


def meals_of(who=None):
    theirs = Order.customer_id == (who or user("customer")).id
    return every(Order, theirs, Order.kind == "meal", Order.holding, order_by=Order.meal_day)


def booked(who=None):
    """The days of the month on which a meal comes."""
    return [order.meal_day.day for order in meals_of(who)]


def set_clock(time, day, hour=9, minute=0):
    """In January 2031, by the shop's clock. The 6th is a Monday."""
    time.move_to(datetime(2031, 1, day, hour, minute, tzinfo=current_shop().zone).astimezone(UTC))


def january(day):
    return date(2031, 1, day)


def letters(topic, who=None):
    to = (who or user("customer")).email
    return [write_letter(message) for message in mail(topic) if message.recipient == to]
