"""A guest's orders join an account once that account has proved the address."""

from sqlalchemy import select, update

from shop.accounts.models import User
from shop.core.db import db
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.subscriptions.models import Subscription


@transaction()
def adopt_guest_orders(customer: User) -> None:
    if not (customer.email and customer.email_confirmed_at):
        return
    unclaimed = (Order.email == customer.email) & Order.customer_id.is_(None)
    supplies = update(Subscription).where(
        Subscription.customer_id.is_(None),
        Subscription.id.in_(select(Order.subscription_id).where(unclaimed)),
    )
    db.session.execute(supplies.values(customer_id=customer.id))
    db.session.execute(update(Order).where(unclaimed).values(customer_id=customer.id))
