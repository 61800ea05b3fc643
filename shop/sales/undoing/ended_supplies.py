"""A supply that has ended asks for no more money."""

from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.core.scope import every, one
from shop.orders.models import Order, Origin
from shop.orders.status import UNDECIDED, OrderStatus
from shop.sales.settling.withdrawal import withdraw_order
from shop.subscriptions.models import Subscription, SubscriptionStatus


def withdraw_renewal(supply: Subscription, *, by: Actor | None) -> None:
    """One that has shipped, or whose payment is being checked, goes ahead alone."""
    its_own = (Order.subscription_id == supply.id) & (Order.origin == Origin.RENEWAL)
    for renewal in every(Order, its_own, Order.status.in_(UNDECIDED)):
        if renewal.status is not OrderStatus.IN_REVIEW and not renewal.shipped_at:
            withdraw_order(renewal, _("The supply was cancelled"), by=by)


def follow_first_order(order: Order, *, by: Actor | None) -> None:
    """Call after undoing an order, which ends the supply that it started."""
    if order.term_days and order.subscription_id and order.origin is not Origin.RENEWAL:
        supply = one(Subscription, Subscription.id == order.subscription_id)
        if supply.status is SubscriptionStatus.CANCELLED:
            withdraw_renewal(supply, by=by)
