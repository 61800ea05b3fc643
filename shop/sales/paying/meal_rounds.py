"""Marking a kitchen's whole list as delivered, with the cash that came back."""

from dataclasses import dataclass
from datetime import date

from shop.audit.log import Actor
from shop.catalog.kitchens import Kitchen, MealWindow
from shop.core.errors import Refusal
from shop.core.scope import every
from shop.core.turns import parts_of, turn
from shop.orders.goods import send_units, still_to_send
from shop.orders.models import Order
from shop.sales.fulfilling.kitchen_list import kitchen_list
from shop.sales.fulfilling.sending import is_ready_to_send, mark_delivered
from shop.sales.paying.cash import cash_due, record_cash
from shop.shops.current import current_shop

MOST_AT_ONCE = 1000
_BATCH = 25


@dataclass(frozen=True, slots=True)
class Round:
    delivered: int
    # Flagged, waiting for a call or an advance, or beyond `MOST_AT_ONCE`.
    left: int


def deliver_all(
    kitchen: Kitchen,
    day: date,
    window: MealWindow,
    *,
    up_to_id: int,
    cash: int | None = None,
    by: Actor,
) -> Round:
    """Only the orders that staff saw. `cash` is the sum that they saw, if it has all come in.

    Nobody is sent a notice of a meal that they are eating.
    """
    if day > current_shop().today:
        raise Refusal("That meal is still to come, so it cannot be marked as delivered.")
    work = kitchen_list(kitchen, day, window)
    ids = [order.id for order in work.deliveries if order.id <= up_to_id]
    if ids and cash not in (None, sum(work.cash.get(each, 0) for each in ids)):
        raise Refusal("The cash to collect has changed. Check the list, and try again.")
    ready = [o.id for o in work.deliveries if o.id <= up_to_id and is_ready_to_send(o)]
    del ready[MOST_AT_ONCE:]
    delivered = 0
    for some in parts_of(ready, _BATCH):
        with turn():
            batch = every(Order, Order.id.in_(some))
            for order in filter(is_ready_to_send, batch):
                send_units(order, still_to_send(order), "")
                mark_delivered(order, by=by)
                if cash is not None and order.is_open and cash_due(order):
                    record_cash(order, work.cash.get(order.id, 0), by=by)
                delivered += 1
    return Round(delivered, len(ids) - delivered)
