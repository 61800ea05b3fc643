"""The merchant's edits, and the clock."""

from datetime import timedelta
from decimal import Decimal

from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

from shop.catalog.bulk_edits import Action, edit_in_bulk, fingerprint, planned_edits
from shop.sales.paying.claims import report_old_claims
from shop.sales.upkeep.due_work import expire_due, make_renewals, send_reminders
from shop.sales.upkeep.meal_work import book_standing_orders
from shop.shops.current import current_shop
from tests.support.files import imported
from tests.support.shopping import change, change_shop, variant
from tests.whole_shop.base import Base


class MerchantRules(Base):
    @precondition(lambda machine: len(machine.orders) > 1)
    @rule(
        hours=st.sampled_from([1, 13, 50, 24 * 8, 24 * 26, 24 * 200]),
        swept=st.sampled_from([True, True, False]),
        edit=st.sampled_from([None, "price", "listing", "tax", "sale", "restock", "import"]),
        slug=st.sampled_from(["shirt", "sachets"]),
        price=st.integers(1, 90_000),
    )
    def time_passes(self, hours, swept, edit, slug, price):
        if edit:
            with self.attempt(f"change: {edit}"):
                if edit in ("sale", "restock"):
                    self._in_bulk(edit, variant(slug))
                elif edit == "import":
                    self._import(variant(slug), price)
                else:
                    _edit(edit, variant(slug), price)
        with self.attempt("wait"):
            self.time.shift(timedelta(hours=hours))
        if swept:
            with self.attempt("sweep"):
                self.sweep()

    def sweep(self):
        for task in (expire_due, send_reminders, make_renewals, report_old_claims):
            task()
        book_standing_orders()

    def _import(self, sold, price):
        """A new price, and a count of the shelf that finds up to two more."""
        found, sold_for = price % 3, [(each.total, each.tax) for each in self.orders]
        row = f"{sold.sku},{Decimal(price).scaleb(-2)},{sold.stock + found}"
        assert not imported(f"SKU,Price,Stock\n{row}\n").problems
        self.gone[sold.id] -= found
        self.look()
        assert sold.price == price, "an import set another price"
        assert [(each.total, each.tax) for each in self.orders] == sold_for, "it changed an order"

    def _in_bulk(self, what, sold):
        how = (Action.ADD_STOCK, 3) if what == "restock" else (Action.LOWER_PRICE, Decimal("12.5"))
        agreed = fingerprint(planned_edits([sold.product_id], *how))
        edit_in_bulk([sold.product_id], *how, agreed=agreed, by=self.staff)
        if what == "restock" and not sold.archived:
            self.gone[sold.id] -= 3


def _edit(what, sold, price):
    if what == "price":
        change(sold, price=price)
    elif what == "listing":
        change(sold, archived=not sold.archived)
    else:
        change_shop(
            tax_included=not current_shop().tax_included, shipping_follows_goods=price % 2 == 1
        )
