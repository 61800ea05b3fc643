"""Money that really moves, what customers say about it, and what staff decide."""

from dataclasses import dataclass
from datetime import date
from hashlib import sha256

from hypothesis import strategies as st
from hypothesis.stateful import rule
from sqlalchemy import func, select

from shop.audit.log import Event
from shop.core.db import db
from shop.core.scope import every, first
from shop.payments.balance import balance_of
from shop.payments.models import Claim, Payment, Refund
from shop.payments.review_queue import open_claim
from shop.sales.fulfilling.fulfilment import record_transfer, resolve_flag
from shop.sales.paying.cash import cash_due, record_cash, record_cash_in_hand
from shop.sales.paying.claims import Transfer, approve_claim, reject_claim, submit_claim
from shop.sales.settling.refund_records import close_refund
from shop.sales.undoing.voiding import void_payment
from shop.shops.current import current_shop
from tests.whole_shop.base import Base, pick_from, picks, with_an_order

LIES = ("none", "typo", "wallet", "short", "over", "invented", "stolen", "reused")


@dataclass
class Wire:
    id: str
    amount: int
    sender: str
    day: date
    note: str = ""
    reversed: bool = False
    reversal_is_known: bool = False


def awaits_money(order):
    return order.status in ("awaiting_payment", "rejected", "expired")


def in_review(order):
    return order.status == "in_review"


class MoneyRules(Base):
    def __init__(self):
        super().__init__()
        # Every transfer that reached the shop's bKash account.
        self.wires = {}
        # The transfer that a mistyped id stands for.
        self.meant = {}
        self._made_up = 0
        self._last_payment = db.session.scalar(select(func.max(Payment.id)))

    def new_id(self):
        self._made_up += 1
        return "T" + sha256(bytes(self._made_up)).hexdigest()[:9].upper()

    def send_money(self, order, amount, sender=None, note=""):
        sender = sender or order.phone.removeprefix("+88")
        wire = Wire(self.new_id(), amount, sender, current_shop().today, note)
        self.wires[wire.id] = wire
        return wire

    def claim_for(self, order, lie, pick=0):
        due, provider = balance_of(order).due_now, "nagad" if lie == "wallet" else "bkash"
        mine = order.phone.removeprefix("+88")
        if lie in ("stolen", "reused"):
            earlier = [
                each for each in self.wires.values() if (each.sender == mine) == (lie == "reused")
            ]
            wire = pick_from([each for each in earlier if each.amount == due] or earlier, pick)
            typed = wire.id if wire else self.new_id()
        elif lie == "invented":
            typed = self.new_id()
        else:
            wire = self.send_money(order, max(1, due + {"short": -10_000, "over": 100}.get(lie, 0)))
            typed = wire.id[:-1] + "X" if lie == "typo" else wire.id
            self.meant[typed] = wire
        with self.attempt(f"claim, lie: {lie}"):
            submit_claim(order, Transfer(provider, typed, mine if pick % 2 else ""))

    def approve_on(self, order):
        if claim := open_claim(order):
            with self.attempt("approve"):
                approve_claim(claim, by=self.staff)

    @with_an_order(awaits_money)
    @rule(pick=picks, lie=st.sampled_from(LIES), which=picks, approved=st.booleans())
    def claim(self, pick, lie, which, approved):
        order = self.order(awaits_money, pick)
        self.claim_for(order, lie, which)
        if approved:
            self.approve_on(order)

    @with_an_order(bool)
    @rule(pick=picks)
    def send_money_with_only_a_reference(self, pick):
        order = self.order(bool, pick)
        self.send_money(order, balance_of(order).due or order.total or 100, note=order.reference)

    @with_an_order(in_review)
    @rule(pick=picks)
    def approve(self, pick):
        self.approve_on(self.order(in_review, pick))

    @with_an_order(in_review)
    @rule(pick=picks)
    def reject(self, pick):
        with self.attempt("reject"):
            reject_claim(open_claim(self.order(in_review, pick)), by=self.staff, reason="No")

    @with_an_order(awaits_money)
    @rule(pick=picks, slip=st.sampled_from([1, 10]), part=st.sampled_from([1, 2]))
    def record_by_hand(self, pick, slip, part):
        order = self.order(awaits_money, pick)
        with self.attempt("record"):
            if due := cash_due(order):
                record_cash(order, due, by=self.staff)
            else:
                wire = self.send_money(order, max(1, balance_of(order).due // part))
                record_transfer(order, "bkash", wire.amount * slip, wire.id, by=self.staff)

    @with_an_order(awaits_money)
    @rule(pick=picks, part=st.sampled_from([1, 1, 2]))
    def pay_at_the_counter(self, pick, part):
        order = self.order(awaits_money, pick)
        due = balance_of(order).due
        with self.attempt("cash at the counter"):
            record_cash_in_hand(order, due // part, by=self.staff, due_seen=due)

    @with_an_order(lambda order: order.paid_at or order.due_at is None)
    @rule(pick=picks)
    def undo(self, pick):
        if payment := pick_from(self.payments(), pick):
            with self.attempt("undo"):
                void_payment(payment, "A mistake", by=self.staff)

    @with_an_order(lambda order: order.paid_at)
    @rule(pick=picks)
    def send_a_refund(self, pick):
        if refund := pick_from(every(Refund, Refund.status == "owed"), pick):
            with self.attempt("send a refund"):
                close_refund(refund, self.new_id(), by=self.staff)

    @with_an_order(lambda order: order.attention)
    @rule(pick=picks)
    def deal_with_a_flag(self, pick):
        with self.attempt("clear a flag"):
            resolve_flag(self.order(lambda order: order.attention, pick), by=self.staff)

    def payments(self):
        ours = Payment.order_id.in_([order.id for order in self.orders])
        return every(Payment, ours, Payment.voided_at.is_(None))

    def look(self):
        super().look()
        for payment in every(Payment, Payment.id > self._last_payment):
            self._last_payment = payment.id
            booking = every(
                Event, Event.order_id == payment.order_id, Event.action == "payment.received"
            )
            if booking[-1].actor_id is None:
                self.tally["settled by itself"] += 1
                self.check_automatic(payment)

    def check_automatic(self, payment):
        wire = self.wires.get(payment.key)
        assert wire and wire.amount == payment.amount, "settled on money that never came"
        assert not wire.reversal_is_known, "settled on money that went back"
        assert not first(Claim, Claim.key == wire.id, Claim.turned_down), (
            "settled after a rejection"
        )
        for other in self.payments():
            as_typo = self.meant.get(other.key) is wire and other.amount == wire.amount
            assert other is payment or not (other.key == wire.id or as_typo), (
                "one transfer paid twice"
            )
