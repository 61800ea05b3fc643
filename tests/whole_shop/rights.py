"""Customers withdraw from orders, and ask to be forgotten."""

from unittest.mock import patch

from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

from shop.core.scope import every
from shop.markets.finding import current_market
from shop.orders.models import Order, Origin
from shop.orders.withdrawals import close_withdrawals, declare_withdrawal, withdrawals_of
from shop.payments.balance import balance_of
from shop.sales.upkeep.personal_data import Person, erase_person
from tests.whole_shop.base import Base, picks, with_an_order


def _is_withdrawn(order):
    return any(not (each.items or each.closed_at) for each in withdrawals_of(order))


class RightsRules(Base):
    def __init__(self):
        super().__init__()
        # No country has both the wallets and this right, and one shop is to meet everything.
        self._open.enter_context(patch.object(type(current_market()), "withdrawal_days", 14))

    @with_an_order(bool)
    @rule(pick=picks, items=st.sampled_from(["", "One shirt"]))
    def withdraw(self, pick, items):
        order = self.order(bool, pick)
        before = self._money_of([order])
        if any(each.closed_at is None for each in withdrawals_of(order)) and not items:
            with self.attempt("close a withdrawal"):
                close_withdrawals(order, by=self.staff)
        else:
            with self.attempt("withdraw"):
                declare_withdrawal(order, "Buyer", "buyer@example.com", items)
        assert self._money_of([order]) == before, "a withdrawal moved money by itself"

    @precondition(lambda machine: len(machine.orders) > 3)
    @rule(pick=picks)
    def be_forgotten(self, pick):
        if (account := self.order(bool, pick).customer) not in self.customers:
            return
        who, before = self.customers.index(account), self._money_of(self.orders)
        with self.attempt("erase"):
            erase_person(Person(account, account.email), by=self.staff)
            self.customers[who] = self.new_customer()
            assert self._money_of(self.orders) == before, "erasing moved money"

    def sweep(self):
        withdrawn = {each.subscription_id for each in self.orders if _is_withdrawn(each)} - {None}
        renewals = (Order.subscription_id.in_(withdrawn), Order.origin == Origin.RENEWAL)
        before = every(Order, *renewals)
        super().sweep()
        assert every(Order, *renewals) == before, "renewed after a withdrawal"

    def _money_of(self, orders):
        return [(each.total, balance_of(each).kept) for each in orders]
