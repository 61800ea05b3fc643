"""A guest's orders join an account once that account has proved the address or the number."""

from sqlalchemy import or_, select, update

from shop.accounts.models import User
from shop.core.db import db
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.subscriptions.models import Subscription


@transaction()
def adopt_guest_orders(customer: User) -> None:
    theirs = []
    if customer.email and customer.email_confirmed_at:
        theirs.append(Order.email == customer.email)
    if customer.own_phone and customer.phone_confirmed_at:
        # With an email on it, the number may be that of whoever was to receive it.
        theirs.append((Order.phone == customer.own_phone) & Order.email.is_(None))
    if not theirs:
        return
    unclaimed = or_(*theirs) & Order.customer_id.is_(None)
    if not customer.name and (order := first(Order, unclaimed)):
        customer.name = order.name
    supplies = update(Subscription).where(
        Subscription.customer_id.is_(None),
        Subscription.id.in_(select(Order.subscription_id).where(unclaimed)),
    )
    db.session.execute(supplies.values(customer_id=customer.id))
    db.session.execute(update(Order).where(unclaimed).values(customer_id=customer.id))
