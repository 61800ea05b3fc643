"""Staff take orders and edit them, and cash on delivery changes its terms."""

from dataclasses import replace
from decimal import Decimal

from hypothesis import strategies as st
from hypothesis.stateful import rule

from shop.payments.balance import balance_of
from shop.sales.editing.changes import Details, Edit, LineChange
from shop.sales.editing.edit import can_edit, correct_address, edit_order
from shop.sales.fulfilling.fulfilment import confirm_order, waive_advance
from shop.sales.paying.cash import collect_at_the_door
from shop.sales.paying.claims import Transfer, correct_claim
from shop.sales.paying.staff_orders import take_order
from shop.sales.placing.ways_to_pay import pay_by
from shop.sales.quoting.agreement import Agreement
from shop.shops.selling_rules import Advance, CashTerms
from tests.support.shopping import buyer, change_shop, goods
from tests.whole_shop.base import pick_from, picks, with_an_order
from tests.whole_shop.goods import GoodsRules, line_variants
from tests.whole_shop.money import MoneyRules, in_review

prices = st.sampled_from([None, None, 0, 12_345])
ways = st.sampled_from(["Courier", "Courier", "Counter"])
cash_terms = st.builds(
    CashTerms, st.sampled_from([0, 1500]), st.sampled_from(Advance), st.just(20_000), st.booleans()
)


def has_goods_to_edit(order):
    return can_edit(order) and order.kind == "goods"


def is_open(order):
    return order.is_open


class EditRules(MoneyRules, GoodsRules):
    @rule(
        provider=st.sampled_from(["cod", "cod", "cash", "bkash"]),
        price=prices,
        delivery=prices,
        terms=cash_terms,
        who=st.integers(0, 2),
        shipping=ways,
    )
    def take_an_order(self, provider, price, delivery, terms, who, shipping):
        change_shop(cash_terms=terms)
        agreed = Agreement({} if price is None else {1: price}, delivery, asks_advance=True)
        with self.attempt("take an order"):
            wanted = goods("shirt", "tin", quantity=2, provider=provider, shipping=shipping)
            take_order(wanted, buyer(self.customers[who]), agreed, by=self.staff)

    @with_an_order(has_goods_to_edit)
    @rule(
        pick=picks,
        which=picks,
        count=st.sampled_from([None, 0, 1, 4]),
        swap=st.booleans(),
        price=prices,
        add=st.sampled_from([None, None, "tin", "sachets"]),
        delivery=prices,
    )
    def edit(self, pick, which, count, swap, price, add, delivery):
        order = self.order(has_goods_to_edit, pick)
        line = pick_from(order.goods, which)
        to_send = line.to_send if count is None else Decimal(count)
        change = LineChange(to_send, pick_from(line_variants(line), pick) if swap else None, price)
        untouched = {
            each: self._still_charged(order, each) for each in order.goods if each is not line
        }
        with self.attempt("edit"):
            edit_order(
                order,
                Edit(None, {line.id: change}, goods(add).items if add else (), delivery=delivery),
                by=self.staff,
            )
            for each, total in untouched.items():
                assert self._still_charged(order, each) == total, (
                    "an untouched line changed its price"
                )

    @with_an_order(has_goods_to_edit)
    @rule(pick=picks, turns=st.integers(1, 2), delivery=prices)
    def switch_between_pickup_and_delivery(self, pick, turns, delivery):
        order = self.order(has_goods_to_edit, pick)
        for _turn in range(turns):
            way = "Counter" if order.address else "Courier"
            details = replace(Details.of(order), address=order.address or buyer().address)
            charged = [self._still_charged(order, each) for each in order.goods]
            with self.attempt(f"switch to: {way}"):
                edit_order(order, Edit(details, shipping=way, delivery=delivery), by=self.staff)
                assert (order.ships_by, order.address is None) == (way, way == "Counter")
                assert order.address or not order.fee_line, "a fee for the door, at the counter"
                assert [self._still_charged(order, each) for each in order.goods] == charged, (
                    "the way of delivery changed what the goods cost"
                )

    def _still_charged(self, order, line):
        shares = (share for refund in balance_of(order).refunds for share in refund.shares)
        return line.total - sum(share.amount for share in shares if share.line_id == line.id)

    @with_an_order(can_edit)
    @rule(pick=picks, by_staff=st.booleans())
    def move_house(self, pick, by_staff):
        order = self.order(can_edit, pick)
        address, kept = replace(buyer().address, street=self.new_id()), balance_of(order).kept
        with self.attempt("correct an address"):
            if by_staff:
                edit_order(order, Edit(replace(Details.of(order), address=address)), by=self.staff)
            else:
                correct_address(order, address, order.phone, by=None)
            assert order.attention or balance_of(order).kept == kept, "an address moved money"

    @with_an_order(is_open)
    @rule(pick=picks, what=st.sampled_from(["confirm", "waive", "door", "cod", "bkash"]))
    def change_how_it_is_paid(self, pick, what):
        order = self.order(is_open, pick)
        by_staff = {"confirm": confirm_order, "waive": waive_advance, "door": collect_at_the_door}
        with self.attempt(f"cash terms: {what}"):
            if what in by_staff:
                by_staff[what](order, by=self.staff)
            else:
                pay_by(order, what)

    @with_an_order(in_review)
    @rule(pick=picks, which=picks)
    def correct_a_claim(self, pick, which):
        wire = pick_from(self.wires, which)
        with self.attempt("correct a claim"):
            correct_claim(self.order(in_review, pick), Transfer("bkash", wire or self.new_id()))
