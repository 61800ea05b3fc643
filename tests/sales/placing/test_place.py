from datetime import timedelta
from decimal import Decimal

import pytest

from shop.catalog.models import Listing, Tier
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.core.transactions import transaction
from shop.orders.status import OrderStatus
from shop.sales.placing.place import place
from shop.sales.quoting.preview import preview
from shop.sales.upkeep.due_work import expire_due
from shop.shops.selling_rules import ShippingMethod, TaxRate
from tests.support.shopping import (
    buyer,
    change,
    change_shop,
    claim,
    coupon,
    goods,
    mail,
    variant,
)


def test_an_order_keeps_its_prices_when_the_catalogue_changes(vita):
    order = place(goods("vitamin-d3", term_days=90, coupon_code="TENOFF"), buyer("member"))
    change(variant("vitamin-d3"), price=1)
    line = order.items[0]
    assert (order.total, line.unit_price, line.tax) == (25630, 26997, 4448)
    assert (line.plan_discount, line.member_discount, line.coupon_discount) == (4050, 765, 1000)


def test_a_tiers_percentage_applies_where_there_is_no_member_price(vita):
    change(one(Tier), percent=Decimal(10))
    lines = preview(goods("vitamin-d3", "shaker-bottle"), buyer("member")).quote.lines
    assert [line.member_discount for line in lines] == [765, 250]


def test_tax_follows_the_products_class_and_the_destination(vita):
    rates = [(21, "standard", None), (19, "standard", "DE"), (9, "food", None), (7, "food", "DE")]
    change_shop(tax_rates=tuple(TaxRate(Decimal(p), name, to) for p, name, to in rates))
    change(variant("daily-greens").product, tax_class="food")
    for country, expected in (("NL", [21, 9]), ("DE", [19, 7])):
        selection = goods("shaker-bottle", "daily-greens", country=country)
        seen = preview(selection, buyer().__class__())
        assert [line.tax_percent for line in seen.quote.lines] == expected


def test_shipping_is_a_line_of_the_order_and_must_reach_the_address(vita):
    change_shop(shipping_methods=(ShippingMethod("Post", 400), ShippingMethod("Courier", 900)))
    order = place(goods("shaker-bottle", shipping="Courier"), buyer())
    assert (order.shipping_line.title, order.shipping, order.total) == ("Courier", 900, 4114)
    change_shop(shipping_methods=(ShippingMethod("Post", 400, countries=("BE",)),))
    with pytest.raises(Refusal, match="We do not ship to Netherlands"):
        place(goods("shaker-bottle"), buyer())


def test_a_supply_takes_a_pack_for_each_thirty_days(vita):
    change(variant("vitamin-d3"), stock=4)
    place(goods("vitamin-d3", term_days=90), buyer())
    with pytest.raises(Refusal, match="Only 1 pack of Vitamin D3 is left"):
        place(goods("vitamin-d3", term_days=60), buyer())


def test_a_product_taken_off_sale_stops_the_order(vita):
    selection = goods("shaker-bottle", "limited-tin")
    change(variant("limited-tin").product, listing=Listing.ARCHIVED)
    with pytest.raises(Refusal, match="Limited Tin is no longer for sale"):
        place(selection, buyer())


def test_an_unpaid_order_expires_and_releases_its_holds(vita, time):
    deal = coupon()
    order = place(goods("limited-tin", quantity=2, coupon_code="DEAL"), buyer())
    assert (variant("limited-tin").stock, deal.times_used) == (1, 1)
    time.shift(timedelta(hours=48))
    assert expire_due().orders == 1
    assert (order.status, variant("limited-tin").stock, deal.times_used) == ("expired", 3, 0)
    assert expire_due().orders == 0


def test_an_order_claimed_just_before_it_is_due_is_still_held_next_day(vita, time):
    order = place(goods("limited-tin"), buyer())
    time.move_to(order.due_at - timedelta(minutes=10))
    claim(order)
    time.shift(timedelta(days=1))
    expire_due()
    assert (order.status, variant("limited-tin").stock) == (OrderStatus.IN_REVIEW, 2)


def test_an_order_that_rolls_back_sends_no_email_and_holds_nothing(vita):
    @transaction()
    def place_then_fail():
        place(goods("limited-tin"), buyer())
        raise Refusal("later step")

    with pytest.raises(Refusal):
        place_then_fail()
    assert (mail(), variant("limited-tin").stock) == ([], 3)
