"""Short ways to say what a customer or a member of staff does."""

from dataclasses import replace
from itertools import count

from sqlalchemy import update

from shop.accounts.models import User
from shop.carts.selection import PlanChoice, Selection
from shop.catalog.models import Product
from shop.core.contact import Address
from shop.core.db import db
from shop.core.scope import every, one
from shop.core.transactions import transaction
from shop.coupons.models import Coupon
from shop.outbox.models import Channel, Message
from shop.plans.models import Interval, Plan
from shop.pricing.basket import Benefit
from shop.sales.paying.claims import Transfer, approve_claim, submit_claim
from shop.sales.placing.place import place
from shop.sales.quoting.buyer import Buyer
from shop.shops.current import current_shop
from shop.shops.models import Shop

_numbers = count(1)


def save(record):
    with transaction():
        db.session.add(record)
    return record


def change(record, **values):
    with transaction():
        for name, value in values.items():
            setattr(record, name, value)
    return record


def change_shop(**values):
    with transaction():
        db.session.execute(update(Shop).where(Shop.id == current_shop().id).values(values))
    for name, value in values.items():
        setattr(current_shop(), name, value)


def user(name):
    return one(User, User.email == f"{name}@example.com")


def new_user(name=None, **values):
    name = name or f"buyer{next(_numbers)}"
    hashed = user("customer").password_hash
    return save(
        User(email=f"{name}@example.com", name=name.title(), password_hash=hashed, **values)
    )


def buyer(who="customer"):
    """An account's name, an account, or a guest's email."""
    address = Address("Ada", "1 Example Street", "Town", "1234", current_shop().country)
    if isinstance(who, str) and "@" in who:
        return Buyer(email=who, name="Ada", address=address)
    return replace(Buyer.of(user(who) if isinstance(who, str) else who), address=address)


def variant(slug, index=0):
    return one(Product, Product.slug == slug).variants[index]


def goods(*slugs, quantity=1, **choices):
    selection = Selection(**choices)
    for slug in slugs:
        selection = selection.plus(variant(slug).product_id, variant(slug).id, quantity)
    return selection


def plan(key, interval=Interval.MONTHLY, **choices):
    return Selection(plan=PlanChoice(one(Plan, Plan.key == key).id, interval), **choices)


def coupon(code="DEAL", benefit=Benefit.FIXED, **values):
    defaults = {"amount": 500} if benefit is Benefit.FIXED else {}
    return save(Coupon(code=code, benefit=benefit, **(defaults | values)))


def claim(order, transaction_id=None, **details):
    transaction_id = transaction_id or f"TX{next(_numbers):08}"
    return submit_claim(order, Transfer(order.provider, transaction_id, **details))


def pay(order):
    approve_claim(claim(order), by=user("admin"))
    return order


def buy(selection, who="customer"):
    order = place(selection, buyer(who))
    return pay(order) if order.total else order


def mail(topic=None):
    about = [Message.topic == topic] if topic else []
    return every(Message, Message.channel == Channel.EMAIL, *about)
