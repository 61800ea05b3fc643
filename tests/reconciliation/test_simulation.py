"""A simulation: invented customers and mistakes, against the real use cases and database."""

import random
import string

import pytest

from shop.core.db import db
from shop.core.scope import every
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.payments.models import Payment
from shop.sales.placing.place import place
from tests.support.shopping import buyer, claim, new_user, plan
from tests.support.transfers import bkash, paste, statement

CLAIMS = 1000
FATES = {
    "exact": 55,
    "typo": 10,
    "reused id": 5,
    "wrong amount": 10,
    "wrong sender": 5,
    "cashback": 5,
    "debit": 5,
    "no money": 5,
}
CHARACTERS = string.ascii_uppercase + string.digits


@pytest.mark.exhaustive
def test_a_thousand_claims_settle_every_exact_pair_and_nothing_else(pocket):
    chance = random.Random(6)
    claims, exact, early, late, rows = [], {}, [], [], []
    with transaction():
        customers = [new_user() for _each in range(CLAIMS)]
    with transaction():
        premium = plan("premium")
        orders = [place(premium, buyer(each)).id for each in customers]
    # Every transaction would otherwise expire them all again.
    db.session.expunge_all()
    waiting = list(orders)
    while waiting:
        order, (fate,) = waiting.pop(), chance.choices(list(FATES), FATES.values())
        real = typed = "C" + "".join(chance.choices(CHARACTERS, k=9))
        amount, phone = "499.00", f"017{chance.randrange(10**8):08}"
        sender, when = phone, chance.choice([early, late])
        if fate == "exact":
            exact[order] = real
            typed = chance.choice([real, real.lower(), f" {real[:5]} {real[5:]}"])
        elif fate == "typo":
            at = chance.randrange(10)
            typed = real[:at] + chance.choice(CHARACTERS.replace(real[at], "")) + real[at + 1 :]
        elif fate == "reused id":
            when = late
            claims.append((waiting.pop(), real, ""))
        elif fate == "wrong amount":
            amount = chance.choice(["49.90", "498.99", "500.00", "4990.00"])
        elif fate == "wrong sender":
            sender = "01999000111"
        claims.append((order, typed, phone))
        if fate == "cashback":
            when.append(f"You have received Cashback Tk 499.00. Balance Tk 900.00. TrxID {real}")
        elif fate == "debit":
            rows.append(f"today,Supplier,{real},-499.00")
        elif fate != "no money":
            message = bkash(real, amount, sender=sender, ref="Tk 499.00")
            when.append(message)
            if chance.random() < 0.2:
                late.append(message)
            if chance.random() < 0.3:
                rows.append(f"today,From {sender},{real},{amount}")
    for each in (claims, early, late, rows):
        chance.shuffle(each)

    paste(*early)
    with transaction():
        for order, typed, phone in claims:
            claim(db.session.get(Order, order), typed, sender=phone)
    statement(*rows)
    paste(*late)
    statement(*rows)

    ours = Order.id >= orders[0]
    payments = every(Payment, Payment.order.has(ours))
    assert len(claims) == CLAIMS and len(exact) > 450
    assert sorted((payment.order_id, payment.key) for payment in payments) == sorted(exact.items())
    assert {order.id for order in every(Order, ours, Order.status == "paid")} == set(exact)
