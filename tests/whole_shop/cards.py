"""Customers pay by card at a stand-in gateway, whose ledger is the account of that money."""

from datetime import timedelta

from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

from shop.core import clock
from shop.core.scope import every
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import Attempt, attempts_of
from shop.sales.paying.online_payment import come_back, start_page
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.staff_refunds import refund_order
from shop.sales.upkeep.gateway_work import do_gateway_work, refresh_order
from tests.support.gateways.paying import turn_on
from tests.support.gateways.stripe_server import StripeServer
from tests.whole_shop.base import pick_from, picks, with_an_order
from tests.whole_shop.money import awaits_money
from tests.whole_shop.ordering import OrderingRules, purchases

ENDINGS = ("comes back", "comes back", "closes the tab", "leaves it open")
EVENTS = ("dispute", "lost", "won", "refund", "staff refund", "cancel", "worker", "pay")
happenings = {
    "events": st.lists(st.sampled_from(EVENTS), max_size=4),
    "part": st.sampled_from([1, 1, 3]),
}
with_a_card_page = precondition(lambda machine: machine.card_pages)


class CardRules(OrderingRules):
    def __init__(self):
        super().__init__()
        self.stripe, self.card_pages = None, []

    def _connect(self):
        self.stripe = self._open.enter_context(StripeServer())
        self.install.configure(SHOP_RATE_LIMITS="off", SHOP_STRIPE_URL=self.stripe.url)
        turn_on("stripe", keys=self.stripe.keys)

    @rule(ware=purchases["ware"], who=purchases["who"], keep_card=st.booleans(), **happenings)
    def buy_by_card(self, ware, who, keep_card, events, part):
        self.buy(ware, who, lie=None, approved=False)
        if self.order(awaits_money, 0):
            self.pay_by_card(0, "comes back", keep_card)
        if self.card_pages:
            self.at_the_gateway(0, events, part)

    @with_an_order(awaits_money)
    @rule(pick=picks, ending=st.sampled_from(ENDINGS), keep_card=st.booleans())
    def pay_by_card(self, pick, ending, keep_card):
        if self.stripe is None:
            self._connect()
        with self.attempt(f"card: {ending}"):
            page = start_page(self.order(awaits_money, pick), "stripe", keep_card=keep_card)
            self.card_pages.append(page)
            if ending != "leaves it open":
                self._pay(page)
            if ending == "comes back":
                come_back(page, "")

    def _pay(self, page):
        if self.stripe.sessions[page.reference]["status"] == "open":
            self.stripe.pay(page.reference)

    @with_a_card_page
    @rule(pick=picks, **happenings)
    def at_the_gateway(self, pick, events, part):
        page = pick_from(self.card_pages, pick)
        for event in events:
            with self.attempt(f"gateway: {event}"):
                self._happen(event, page, part)
                refresh_order(page.order)
                self._compare_with_the_gateway(page.order)

    def _happen(self, event, page, part):
        disputes = self._about(self.stripe.disputes, page)
        left = page.amount - sum(each["amount"] for each in self._about(self.stripe.refunds, page))
        if event == "pay":
            self._pay(page)
        elif event == "worker":
            do_gateway_work()
        elif event == "staff refund":
            count_what_moved = self.counting_what_moves(page.order, restock=False)
            refund_order(page.order, "Refunded", by=self.staff, amount=max(1, left // part))
            count_what_moved()
        elif event == "cancel":
            cancel_order(page.order, "Cancelled", by=self.staff)
        elif event == "refund" and page.transaction_id and left and not disputes:
            self.stripe.refund_in_dashboard(page, max(1, left // part))
        elif event in ("dispute", "lost") and page.transaction_id and not disputes:
            status = "lost" if event == "lost" else "needs_response"
            answer_by = clock.now() + timedelta(days=9)
            self.stripe.dispute(page, max(1, page.amount // part), answer_by, status)
        elif event in ("lost", "won") and disputes and disputes[0]["status"] != "won":
            disputes[0]["status"] = event

    def _about(self, entries, *attempts):
        ours = {each.transaction_id for each in attempts}
        return [each for each in entries if each["payment_intent"] in ours]

    def _compare_with_the_gateway(self, order):
        attempts, balance = attempts_of(order), balance_of(order)
        uids = {each.uid for each in attempts}
        intents = [i for i in self.stripe.intents.values() if i["metadata"]["attempt"] in uids]
        booked = sum(each.amount for each in balance.payments if each.provider == "stripe")
        assert booked == sum(each["amount_received"] for each in intents), "card money is missing"
        lost = [d for d in self._about(self.stripe.disputes, *attempts) if d["status"] == "lost"]
        gone = {e["id"]: e["amount"] for e in (*self._about(self.stripe.refunds, *attempts), *lost)}
        sent = [r for r in balance.refunds if r.transaction_id.startswith(("re_", "dp_"))]
        assert {each.transaction_id for each in sent} <= set(gone), "a refund that never left"
        unbooked = sum(gone.values()) - sum(each.amount for each in sent)
        assert unbooked >= 0, "more is booked as refunded than left the gateway"
        assert not unbooked or self.was_flagged(order), "money left the gateway, and nobody knows"

    def check_automatic(self, payment):
        if payment.provider != "stripe":
            super().check_automatic(payment)
            return
        (attempt,) = every(Attempt, Attempt.transaction_id == payment.transaction_id)
        taken = self.stripe.intents[attempt.transaction_id]["amount_received"]
        assert (payment.order_id, payment.amount) == (attempt.order_id, taken), "not that money"

    def sweep(self):
        do_gateway_work()
        super().sweep()
