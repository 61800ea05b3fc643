"""Parcels go out and come back, and an account is kept of every unit."""

from collections import Counter
from decimal import Decimal

from hypothesis import strategies as st
from hypothesis.stateful import rule

from shop.catalog.models import Variant
from shop.core.scope import every
from shop.orders.parcels import parcels_of
from shop.sales.fulfilling.sending import (
    can_ship,
    hand_over,
    is_fetched,
    mark_delivered,
    ship,
    take_back_sending,
)
from shop.sales.undoing.returns import Returned, Terms, take_back
from tests.support.shopping import variant
from tests.whole_shop.base import Base, pick_from, picks, with_an_order
from tests.whole_shop.premises import STOCK

return_terms = st.builds(Terms, st.booleans(), st.booleans(), st.just(0), st.booleans())


def is_sent(order):
    return order.shipped_at


class GoodsRules(Base):
    def __init__(self):
        super().__init__()
        self._variants = {variant(slug).id: slug for slug in STOCK}
        # Units that the actions themselves say are out of the shop, or spoilt, by variant.
        self.gone = Counter()

    def _packs(self, order, line):
        return order.term_days // 30 if line.kind == "supply" else 1

    @with_an_order(can_ship)
    @rule(
        pick=picks,
        count=st.sampled_from([None, None, 1, 3]),
        back=st.booleans(),
        terms=return_terms,
    )
    def send_goods(self, pick, count, back, terms):
        order = self.order(can_ship, pick)
        left = {line: line.to_send for line in order.goods if line.to_send}
        going = {pick_from(left, pick): Decimal(count)} if count else left
        units = {line.id: each for line, each in going.items()}
        with self.attempt("hand over" if is_fetched(order) else "send"):
            if is_fetched(order):
                hand_over(order, by=self.staff, units=units)
            else:
                ship(order, "", by=self.staff, units=units)
            for line, quantity in going.items():
                assert quantity <= left[line], "sent more than was sold"
                self.gone[line.variant_id] += quantity * self._packs(order, line)
        if back:
            self._take_back(order, pick, terms, everything=terms.refused)

    @with_an_order(is_sent)
    @rule(pick=picks, delivered=st.booleans())
    def hear_from_the_courier(self, pick, delivered):
        order = self.order(is_sent, pick)
        parcel = pick_from(parcels_of(order), pick)
        contents = [(each.line, each.quantity) for each in parcel.lines]
        with self.attempt("delivered" if delivered else "not sent after all"):
            if delivered:
                mark_delivered(order, by=self.staff)
            else:
                take_back_sending(parcel, by=self.staff)
                for line, quantity in contents:
                    self.gone[line.variant_id] -= quantity * self._packs(order, line)

    @with_an_order(is_sent)
    @rule(
        pick=picks,
        which=picks,
        flags=st.lists(st.booleans(), min_size=6, max_size=6),
        delivery=st.sampled_from([0, 6000]),
    )
    def come_back(self, pick, which, flags, delivery):
        money, charges, refused, everything, damaged, exchange = flags
        terms = Terms(money, charges, delivery, refused)
        self._take_back(
            self.order(is_sent, pick),
            which,
            terms,
            everything=everything,
            damaged=damaged,
            exchange=exchange,
        )

    def _take_back(self, order, which, terms, *, everything, damaged=False, exchange=False):
        out = [line for line in order.goods if line.with_customer] or order.goods
        lines = {
            line: Returned(
                line.with_customer if everything else Decimal(1),
                Decimal(damaged),
                pick_from(line_variants(line), which) if exchange else None,
            )
            for line in (out if everything else [pick_from(out, which)])
        }
        with self.attempt("exchange" if exchange else "take back"):
            take_back(
                order, {line.id: back for line, back in lines.items()}, terms, "Back", by=self.staff
            )
            for line, back in lines.items():
                if back.quantity:
                    self.gone[line.variant_id] -= (back.quantity - back.damaged) * self._packs(
                        order, line
                    )

    def counting_what_moves(self, order, *, restock):
        """For a refund, which says only whether its units go back on the shelf."""
        before = [(line, line.cancelled, line.returned) for line in order.goods]

        def count():
            for line, cancelled, returned in before:
                moved = returned - line.returned if restock else line.cancelled - cancelled
                self.gone[line.variant_id] += moved * self._packs(order, line)

        return count

    def look(self):
        super().look()
        held = Counter()
        for order in self.orders:
            for line in order.goods if order.holding else ():
                assert line.to_send >= 0, "sent more than was sold"
                assert order.address or not line.to_send or _is_pickup(order), "nowhere to send it"
                held[line.variant_id] += line.to_send * self._packs(order, line)
        for id_, slug in self._variants.items():
            counted = variant(slug).stock + held[id_] + self.gone[id_]
            assert counted == STOCK[slug], f"a unit of {slug} was lost or made up"


def _is_pickup(order):
    return order.kind != "goods" or order.ships_by == "Counter"


def line_variants(line):
    return [each.id for each in every(Variant, Variant.product_id == line.product_id)]
