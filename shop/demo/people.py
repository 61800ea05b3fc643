"""The demo's accounts, and the orders that give the back office some history."""

from dataclasses import replace
from datetime import timedelta
from typing import TypeVar

from sqlalchemy import select

from shop.accounts.models import User
from shop.accounts.roles import Role
from shop.audit.log import Event
from shop.carts.selection import Selection
from shop.core import clock
from shop.core.contact import Address
from shop.core.db import Base, db
from shop.core.scope import every
from shop.orders.models import Order
from shop.payments.models import Claim, Payment
from shop.sales.paying.claims import Transfer, approve_claim, submit_claim
from shop.sales.placing.place import place
from shop.sales.quoting.buyer import Buyer
from shop.shops.current import current_shop

Record = TypeVar("Record", bound=Base)


def add(record: Record) -> Record:
    db.session.add(record)
    db.session.flush()
    return record


class People:
    def __init__(self, password_hash: str) -> None:
        self._password_hash = password_hash
        self.admin = self.account("admin", "Demo Owner", Role.OWNER)
        self.admin.is_operator = True
        self.account("customer", "Demo Customer")

    def account(self, mailbox: str, name: str, role: Role = Role.CUSTOMER) -> User:
        return add(
            User(
                email=f"{mailbox}@example.com",
                email_confirmed_at=clock.now(),
                name=name,
                role=role,
                password_hash=self._password_hash,
            )
        )

    def customer(self, name: str, city: str = "") -> Buyer:
        user = self.account(name.lower().replace(" ", "."), name)
        address = Address(name, f"{user.id} Example Street", city, "", current_shop().country)
        return replace(Buyer.of(user), address=address if city else None)

    def claim(self, buyer: Buyer, selection: Selection, transaction_id: str) -> Claim:
        order = place(selection, buyer)
        return submit_claim(order, Transfer(order.provider, transaction_id))

    def sale(self, buyer: Buyer, selection: Selection, transaction_id: str, days_ago: int) -> Order:
        claim = approve_claim(self.claim(buyer, selection, transaction_id), by=self.admin)
        order = claim.order
        paid_at = clock.now() - timedelta(days=days_ago)
        order.created_at = claim.created_at = paid_at - timedelta(minutes=20 + 7 * days_ago)
        order.paid_at = claim.reviewed_at = paid_at
        db.session.scalars(select(Payment).filter_by(order_id=order.id)).one().created_at = paid_at
        for event in every(Event, Event.order_id == order.id):
            before_review = event.action in ("order.placed", "claim.submitted")
            event.at = order.created_at if before_review else paid_at
        return order
