"""Customers order and change their minds; staff cancel and refund."""

from datetime import timedelta
from decimal import Decimal

from hypothesis import strategies as st
from hypothesis.stateful import initialize, rule

from shop.plans.models import Interval
from shop.sales.fulfilling.sending import can_ship
from shop.sales.placing.place import place
from shop.sales.undoing.cancel import cancel_order, cancel_own_order
from shop.sales.undoing.staff_refunds import refund_order
from shop.shops.current import current_shop
from tests.support.meals import lunch
from tests.support.shopping import buyer, goods, plan
from tests.whole_shop.base import pick_from, picks, with_an_order
from tests.whole_shop.evidence import EvidenceRules
from tests.whole_shop.goods import GoodsRules, return_terms
from tests.whole_shop.money import LIES

WARES = {
    "small month": lambda: plan("small"),
    "tin": lambda: goods("tin", shipping="Courier"),
    "pickup": lambda: goods("tin", "shirt", shipping="Counter"),
    "large month": lambda: plan("large"),
    "parcel": lambda: goods(
        "tin", "shirt", "sticker", quantity=2, coupon_code="THRICE", shipping="Courier"
    ),
    "cash parcel": lambda: goods("shirt", "tin", quantity=2, provider="cod", shipping="Courier"),
    "shirts": lambda: goods("shirt", quantity=3, shipping="Courier"),
    "small year": lambda: plan("small", Interval.YEARLY),
    "large year": lambda: plan("large", Interval.YEARLY),
    "life": lambda: plan("life", Interval.ONE_TIME),
    "supply": lambda: goods("sachets", term_days=30, shipping="Courier"),
    "fetched supply": lambda: goods("sachets", term_days=30, shipping="Counter"),
    "meal plan": lambda: plan("family-pack"),
    "lunch": lambda: lunch(2, vouchers=1, meal_day=current_shop().today + timedelta(days=1)),
    "voucher lunch": lambda: lunch(vouchers=1),
    "cash lunch": lambda: lunch(provider="cod"),
}
PARCELS = ("parcel", "cash parcel", "pickup", "shirts", "supply", "fetched supply")
TERMS = ("small month", "large month", "small year", "large year", "life")
purchases = {
    "ware": st.sampled_from(list(WARES)),
    "who": st.sampled_from([0, 0, 1, 2]),
    "lie": st.sampled_from(["none", "none", None, *LIES]),
    "approved": st.sampled_from([True, True, False]),
}


def is_paid(order):
    return order.status == "paid"


class OrderingRules(EvidenceRules, GoodsRules):
    @initialize(**purchases)
    def first_order(self, ware, who, lie, approved):
        self.buy(ware, who, lie, approved)

    @rule(**purchases)
    def buy(self, ware, who, lie, approved):
        """Often with the claim and its approval, so that runs get beyond unpaid orders."""
        order = None
        if "lunch" in ware and not any(each.kind == "meal_plan" for each in self.orders):
            self.buy("meal plan", who, "none", approved=True)
        with self.attempt(f"order: {ware}"):
            order = place(WARES[ware](), buyer(self.customers[who]))
        if order and order.is_open and lie and order.provider != "cod":
            self.claim_for(order, lie)
            if approved:
                self.approve_on(order)

    @rule(**purchases, times=st.integers(2, 3))
    def buy_again_and_again(self, ware, who, lie, approved, times):
        self.buy(ware, who, lie, approved)
        for _each in range(times - 1):
            self.buy(ware, who, "reused" if lie != "none" else lie, approved=lie == "none")

    @rule(
        ware=purchases["ware"],
        who=purchases["who"],
        slip=st.sampled_from(["typo", "typo", "wallet", "none"]),
        seen_first=st.booleans(),
        by_statement=st.booleans(),
    )
    def try_an_approved_transfer_again(self, ware, who, slip, seen_first, by_statement):
        """Single steps seldom line up an approval, its evidence and a second claim by chance."""
        self.buy(ware, who, slip, approved=True)
        if not seen_first:
            self.buy(ware, who, "reused", approved=False)
        if self.wires and by_statement:
            self.import_statement(count=1, credits=True)
        elif self.wires:
            self.message(pick=0)
        if seen_first:
            self.buy(ware, who, "reused", approved=False)

    @rule(
        terms=st.lists(st.sampled_from(TERMS), min_size=2, max_size=3),
        who=purchases["who"],
        pick=st.integers(0, 2),
    )
    def buy_several_terms_and_regret_one(self, terms, who, pick):
        for term in terms:
            self.buy(term, who, "none", approved=True)
        if self.order(is_paid, pick):
            self.refund(pick=pick, how="all", which=0, restock=False)

    @rule(
        ware=st.sampled_from(PARCELS),
        who=purchases["who"],
        count=st.sampled_from([None, None, 1]),
        back=st.booleans(),
        terms=return_terms,
    )
    def buy_goods_and_get_them(self, ware, who, count, back, terms):
        """So that the other rules often meet goods that have left the shop."""
        self.buy(ware, who, "none", approved=True)
        if self.order(can_ship, 0):
            self.send_goods(0, count, back, terms)

    @with_an_order(bool)
    @rule(pick=picks, by_staff=st.booleans())
    def cancel(self, pick, by_staff):
        order = self.order(bool, pick)
        with self.attempt("cancel"):
            if by_staff:
                cancel_order(order, "Cancelled", by=self.staff)
            else:
                cancel_own_order(order, by=order.customer)

    @with_an_order(is_paid)
    @rule(
        pick=picks,
        how=st.sampled_from(["all", "line", "amount"]),
        which=picks,
        restock=st.booleans(),
    )
    def refund(self, pick, how, which, restock):
        order = self.order(is_paid, pick)
        how_much = {
            "all": {},
            "line": {"quantities": {pick_from(order.lines, which).id: Decimal(1)}},
            "amount": {"amount": max(1, order.total // (1 + which))},
        }
        count_what_moved = self.counting_what_moves(order, restock=restock)
        with self.attempt(f"refund: {how}"):
            refund_order(order, "Refunded", by=self.staff, restock=restock, **how_much[how])
            count_what_moved()
