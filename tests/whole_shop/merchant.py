"""The merchant's edits, and the clock."""

from datetime import timedelta

from hypothesis import strategies as st
from hypothesis.stateful import rule

from shop.sales.paying.claims import report_old_claims
from shop.sales.upkeep.due_work import expire_due, make_renewals, send_reminders
from shop.shops.current import current_shop
from tests.support.shopping import change, change_shop, variant
from tests.whole_shop.base import Base


class MerchantRules(Base):
    @rule(hours=st.sampled_from([1, 13, 50, 24 * 8, 24 * 26, 24 * 200]), swept=st.booleans())
    def time_passes(self, hours, swept):
        with self.attempt("wait"):
            self.time.shift(timedelta(hours=hours))
        if swept:
            self.sweep()

    @rule()
    def sweep(self):
        with self.attempt("sweep"):
            for task in (expire_due, send_reminders, make_renewals, report_old_claims):
                task()

    @rule(slug=st.sampled_from(["tin", "shirt", "sachets"]), price=st.integers(1, 90_000))
    def change_a_price(self, slug, price):
        with self.attempt("change a price"):
            change(variant(slug), price=price)

    @rule(slug=st.sampled_from(["shirt", "sachets"]))
    def take_off_or_put_on_sale(self, slug):
        with self.attempt("archive"):
            change(variant(slug), archived=not variant(slug).archived)

    @rule()
    def change_how_tax_is_charged(self):
        with self.attempt("change tax"):
            change_shop(tax_included=not current_shop().tax_included)
