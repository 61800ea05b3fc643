"""Messages and statements, which tell the truth, late and in any order."""

from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

from shop.core.money import Money
from shop.core.scope import every
from shop.payments.balance import balance_of
from shop.payments.review_queue import open_claim
from shop.reconciliation import staff_actions
from shop.sales.paying.claims import Transfer, submit_claim
from shop.sales.placing.cash_terms import price_change
from shop.transfers.models import Credit
from tests.support.transfers import bkash, paste, statement
from tests.whole_shop.base import pick_from, picks, with_an_order
from tests.whole_shop.money import MoneyRules, awaits_money

with_money_sent = precondition(lambda machine: machine.wires)
HEADINGS = "Date,Details,Sender,Transaction ID,Credit,Debit"


class EvidenceRules(MoneyRules):
    def message_of(self, wire):
        taka = str(Money(wire.amount, "BDT"))
        with self.attempt("message"):
            paste(bkash(wire.id, taka, sender=wire.sender, ref=wire.note, day=wire.day))

    @with_money_sent
    @rule(pick=picks)
    def message(self, pick):
        self.message_of(pick_from(self.wires.values(), pick))

    @with_money_sent
    @rule(count=st.integers(1, 8), credits=st.booleans())
    def import_statement(self, count, credits):  # noqa: A002
        wires, rows = list(self.wires.values())[-count:], []
        for wire in wires:
            row, taka = f"{wire.day},{wire.note},{wire.sender},{wire.id}", Money(wire.amount, "BDT")
            rows += [f"{row},{taka},"] * (credits or not wire.reversed)
            rows += [f"{row},,{taka}"] * wire.reversed
            wire.reversal_is_known = wire.reversed
        with self.attempt("statement"):
            statement(*rows, headings=HEADINGS)

    @with_money_sent
    @rule(pick=picks)
    def reverse(self, pick):
        pick_from(self.wires.values(), pick).reversed = True

    @with_an_order(awaits_money)
    @rule(pick=picks, money_first=st.booleans())
    def pay_honestly(self, pick, money_first):
        """From a number that nobody has used, so that there is nothing to mistake it for."""
        order = self.order(awaits_money, pick)
        if not (due := balance_of(order).due_now):
            return
        # The page has them leave cash on delivery, and its fee, before it shows an amount.
        due += 0 if order.awaits_advance else price_change(order, "bkash")
        wire = self.send_money(order, due, sender=f"018{len(self.wires):08}")
        if money_first:
            self.message_of(wire)
        claim = None
        with self.attempt("claim honestly"):
            claim = submit_claim(order, Transfer("bkash", wire.id, wire.sender))
        if not money_first:
            self.message_of(wire)
        if claim:
            assert wire.id in [each.key for each in balance_of(order).payments], (
                "an honest pair waits"
            )
            assert open_claim(order) is None, "a settled claim stays open"

    @with_money_sent
    @rule(pick=picks, which=picks, choice=st.sampled_from(["book", "link", "aside", "back"]))
    def decide_on_money(self, pick, which, choice):
        wanted = Credit.status == ("set_aside" if choice == "back" else "waiting")
        if (credit := pick_from(every(Credit, wanted), pick)) is None:
            return
        typos = [
            p
            for p in self.payments()
            if self.meant.get(p.key) is self.wires.get(credit.transaction_id, 0)
        ]
        with self.attempt(f"money in: {choice}"):
            if choice == "aside":
                staff_actions.set_aside(credit, by=self.staff)
            elif choice == "back":
                staff_actions.bring_back(credit, by=self.staff)
            elif choice == "link" and typos:
                staff_actions.confirm_repeat(credit, typos[0].order, by=self.staff)
            else:
                order = credit.order if credit.order and not which else self.order(bool, which)
                staff_actions.confirm_match(credit, order, by=self.staff)
