"""What the parts of the machine share: the shop, its people, and the ways to pick a target."""

from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from itertools import count

import time_machine
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition
from sqlalchemy import func, select
from sqlalchemy.orm import selectinload

from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.operations.book_checks import discrepancies
from shop.orders.models import Order
from tests.support.shopping import new_user, user
from tests.whole_shop.premises import SLUG, fit_out

# Counts from the newest, so that small numbers keep working on the same order.
picks = st.integers(0, 5)


def with_an_order(suits):
    return precondition(lambda machine: any(map(suits, machine.orders)))


def pick_from(choices, pick):
    choices = list(choices)
    return choices[-1 - pick % len(choices)] if choices else None


class Base(RuleBasedStateMachine):
    install = tally = None

    def __init__(self):
        super().__init__()
        self.install.reset()
        self.install.configure(SHOP_RATE_LIMITS="off")
        self._open = ExitStack()
        last_moment = datetime.combine(clock.now().date(), datetime.max.time(), UTC)
        self.time = self._open.enter_context(time_machine.travel(last_moment, tick=False))
        with self.install.shop(SLUG):
            fit_out()
        self._open.enter_context(self.install.shop(SLUG))
        self.staff = user("admin")
        self._people = count()
        self.customers = [self.new_customer() for _each in range(3)]
        self._last_demo_order = db.session.scalar(select(func.max(Order.id)))
        self.orders, self._flagged = [], set()

    def new_customer(self):
        number = next(self._people)
        return new_user(f"buyer{number}", phone=f"+88017110000{number:02}")

    def was_flagged(self, order):
        return bool(order.attention) or order.id in self._flagged

    def sweep(self):
        """What the worker does every minute. Each part adds its own."""

    def teardown(self):
        self._open.close()

    def order(self, suits, pick):
        return pick_from(filter(suits, self.orders), pick)

    @contextmanager
    def attempt(self, name):
        """The shop may refuse anything. It may not fail, or go wrong."""
        try:
            yield
        except Refusal:
            self.tally[f"{name} (refused)"] += 1
        else:
            self.tally[name] += 1
        self.time.shift(1)
        self.look()

    def look(self):
        """Each part that keeps an account of its own brings it up to date, and compares."""
        db.session.rollback()
        ours = select(Order).where(Order.id > self._last_demo_order).order_by(Order.id)
        self.orders = list(db.session.scalars(ours.options(selectinload(Order.lines))))
        self._flagged |= {order.id for order in self.orders if order.attention}

    @invariant()
    def the_books_are_clean(self):
        self.tally["steps"] += 1
        found = list(discrepancies())
        assert not found, f"the books differ: {found}"
