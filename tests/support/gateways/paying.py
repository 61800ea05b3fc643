"""Short ways to say what happens around an online payment."""

from datetime import timedelta

from sqlalchemy import select

from shop.core.db import db
from shop.core.scope import every
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.payments.gateways.attempts import attempts_of
from shop.payments.methods import MethodSetup, save_method
from shop.payments.providers import PROVIDERS
from shop.payments.refund_shares import shares_by_amount
from shop.sales.paying.online_payment import start_page
from shop.sales.placing.place import place
from shop.sales.settling.refund_records import left_to_refund, refund_shares
from shop.sales.upkeep.gateway_work import do_gateway_work
from shop.shops.current import current_shop
from shop.shops.models import PaymentMethod
from tests.support.shopping import buyer, user


def turn_on(key, enabled=True, **setup):
    save_method(PROVIDERS[key], MethodSetup(enabled, **setup), by=user("admin"))
    methods = every(PaymentMethod, order_by=PaymentMethod.position)
    for method in methods:
        db.session.expunge(method)
    current_shop().payment_methods = methods


def begin(selection, who="customer", **options):
    return start_page(place(selection, buyer(who)), selection.provider, **options)


def last_order():
    return db.session.scalars(select(Order).order_by(Order.id.desc())).first()


def last_attempt():
    return attempts_of(last_order())[-1]


def post_webhook(visitor, server, body, headers=None):
    headers = server.signed(body) if headers is None else headers
    path = f"{visitor.root}/webhooks/{server.provider}"
    return visitor.client.post(path, data=body, headers=headers).status_code


def hear(visitor, server, body):
    assert post_webhook(visitor, server, body) == 200
    do_gateway_work()


def work_after(time, **wait):
    time.shift(timedelta(**wait))
    do_gateway_work()


@transaction()
def refund(order, amount):
    return refund_shares(order, shares_by_amount(left_to_refund(order), amount), "Goodwill")
