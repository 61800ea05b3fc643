"""A simulation: invented customers, mistakes and staff, against the real use cases and database."""

import random
import string
from collections import Counter

import pytest

from shop.audit.log import Event
from shop.core.db import db
from shop.core.scope import every
from shop.core.transactions import transaction
from shop.operations.book_checks import discrepancies
from shop.orders.models import Order
from shop.payments.models import Payment
from shop.sales.paying.claims import Transfer, submit_claim
from shop.sales.placing.place import place
from shop.sales.undoing.cancel import cancel_order
from tests.support.shopping import buyer, new_user, plan, user
from tests.support.transfers import approve, bkash, paste, reject, statement

CUSTOMERS = 1000
FATES = {
    "exact": 40,
    "approved early": 5,
    "rejected typo, then corrected": 5,
    "cancelled, then ordered again": 5,
    "typo": 5,
    "typo approved, real id reused": 4,
    "other wallet approved, id reused": 4,
    "stolen, rejected, tried again": 4,
    "contested": 4,
    "wrong amount": 8,
    "wrong sender": 4,
    "cashback": 3,
    "debit": 3,
    "reversed": 3,
    "no money": 3,
}
CHARACTERS = string.ascii_uppercase + string.digits


class Crowd:
    def __init__(self):
        self.chance, self.premium = random.Random(6), plan("premium")
        self.early, self.late, self.rows = [], [], []
        # The orders that must settle with no click, and the id that pays each.
        self.honest = {}

    def plan_one(self, fate):
        """Sends the money, and gives what the customer and staff then do."""
        chance = self.chance
        real = "C" + "".join(chance.choices(CHARACTERS, k=9))
        phone = f"017{chance.randrange(10**8):08}"
        amount = (
            chance.choice(["49.90", "498.99", "500.00"]) if fate == "wrong amount" else "499.00"
        )
        sender = (
            "01999000111" if fate in ("wrong sender", "stolen, rejected, tried again") else phone
        )
        staff_are_first = (
            fate in ("contested", "reversed") or "approved" in fate or "cancelled" in fate
        )
        when = self.late if staff_are_first else chance.choice([self.early, self.late])
        if fate == "cashback":
            when.append(f"You have received Cashback Tk 499.00. Balance Tk 900.00. TrxID {real}")
        if fate in ("debit", "reversed"):
            self.rows.append(f"today,Supplier,{real},-499.00")
        if fate not in ("cashback", "debit", "no money"):
            message = bkash(real, amount, sender=sender, ref="Tk 499.00")
            when.append(message)
            self.late += [message] * (chance.random() < 0.2)
            self.rows += [f"today,From {sender},{real},{amount}"] * (chance.random() < 0.3)
        return fate, real, phone

    def act(self, fate, real, phone):
        at, who = self.chance.randrange(10), new_user()
        typo = real[:at] + self.chance.choice(CHARACTERS.replace(real[at], "")) + real[at + 1 :]
        provider = "nagad" if fate.startswith("other wallet") else "bkash"
        spelt = self.chance.choice([real, real.lower(), f" {real[:5]} {real[5:]}"])
        order = self.claim(who, typo if "typo" in fate else spelt, phone, provider)
        if "approved" in fate:
            approve(order)
        elif "rejected" in fate:
            reject(order)
        if fate.startswith(("cancelled", "stolen")):
            cancel_order(order, "Cancelled", by=user("admin"))
            order = self.claim(who, real, phone if fate.startswith("cancelled") else "")
        elif fate.endswith("corrected"):
            submit_claim(order, Transfer("bkash", real, phone))
        elif fate.endswith(("reused", "contested")):
            self.claim(new_user(), real, "")
        if fate == "exact" or fate.endswith(("corrected", "ordered again")):
            self.honest[order.id] = real

    def claim(self, who, typed, sender, provider="bkash"):
        # Inside one long transaction, a new account has no id until it is written.
        db.session.flush()
        order = place(self.premium, buyer(who))
        submit_claim(order, Transfer(provider, typed, sender))
        return order


@pytest.mark.exhaustive
def test_a_thousand_customers_settle_every_honest_exact_pair_and_nothing_else(pocket):
    crowd, before = Crowd(), every(Order)[-1].id
    fates = crowd.chance.choices(list(FATES), FATES.values(), k=CUSTOMERS)
    stories = [crowd.plan_one(fate) for fate in fates]
    for each in (crowd.early, crowd.late, crowd.rows):
        crowd.chance.shuffle(each)
    paste(*crowd.early)
    with transaction():
        for story in stories:
            crowd.act(*story)
    # Every transaction would otherwise expire them all again.
    db.session.expunge_all()
    statement(*sorted(crowd.rows, key=lambda row: "Supplier" not in row))
    paste(*crowd.late)
    statement(*crowd.rows)

    received = (Event.action == "payment.received") & (Event.order_id > before)
    by_staff = {event.order_id for event in every(Event, received, Event.actor_id.is_not(None))}
    payments = every(Payment, Payment.order_id > before)
    automatic = [(each.order_id, each.key) for each in payments if each.order_id not in by_staff]
    assert sorted(automatic) == sorted(crowd.honest.items())
    assert {order.id for order in every(Order, Order.id > before, Order.status == "paid")} == {
        *crowd.honest,
        *by_staff,
    }
    assert min(Counter(fates).values()) > 10 and len(crowd.honest) > 450
    assert list(discrepancies()) == []
