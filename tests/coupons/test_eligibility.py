from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from shop.core.errors import Refusal
from shop.coupons.models import CouponStatus, PaidBy
from shop.pricing.basket import Benefit
from shop.sales.paying.claims import reject_claim
from shop.sales.placing.place import place
from shop.sales.quoting.preview import preview
from shop.sales.undoing.cancel import cancel_order
from tests.support.shopping import buy, buyer, change, claim, coupon, goods, plan, user, variant


def refusal(selection, who="customer"):
    refused = preview(selection, buyer(who)).coupon_refusal
    return refused and refused.message


def shaker(code="DEAL"):
    return goods("shaker-bottle", coupon_code=code)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"code": "OTHER"}, "Invalid coupon code"),
        ({"status": CouponStatus.INACTIVE}, "This coupon is not active"),
        ({"status": CouponStatus.ARCHIVED}, "This coupon is not active"),
        ({"first_day": date(2999, 1, 1)}, "This coupon is not yet valid"),
        ({"last_day": date(2020, 1, 1)}, "This coupon has expired"),
        ({"usage_limit": 2, "times_used": 2}, "This coupon has reached its usage limit"),
        ({"minimum": 2501}, "Minimum order amount of €25.01 is required for this coupon"),
        ({"product_ids": (1,)}, "This coupon is not applicable to the selected products"),
        ({"category_ids": (1,)}, "This coupon is not applicable to the selected categories"),
        ({"excluded_product_ids": (2,)}, "The selected products are excluded from this coupon"),
        ({"currency": "USD"}, "This coupon is for another currency"),
        ({"paid_by": PaidBy.GATEWAY}, "This coupon can only be used with online payment"),
        ({"paid_by": PaidBy.MANUAL, "minimum": 2500, "product_ids": (2,)}, None),
    ],
)
def test_each_refusal_gives_its_own_reason(vita, rules, message):
    coupon(**rules)
    assert refusal(shaker()) == message


def test_a_code_applies_whatever_its_case_and_spacing(vita):
    coupon("été5")
    assert preview(shaker(" ÉTÉ5 "), buyer()).quote.coupon_discount == 500


def test_another_shops_code_is_unknown(vita):
    assert refusal(shaker("SAVE20")) == "Invalid coupon code"


def test_the_last_day_ends_at_midnight_in_the_shops_time_zone(pocket, time):
    coupon(last_day=date(2027, 3, 10))
    time.move_to(datetime(2027, 3, 10, 17, 59, 59, tzinfo=UTC))
    assert refusal(plan("premium", coupon_code="DEAL")) is None
    time.move_to(datetime(2027, 3, 10, 18, tzinfo=UTC))
    assert refusal(plan("premium", coupon_code="DEAL")) == "This coupon has expired"


def test_once_per_customer_holds_across_a_new_email_and_a_guest_checkout(vita):
    coupon(per_customer_limit=1)
    buy(shaker())
    change(user("customer"), email="renamed@example.com")
    for who in ("renamed", "renamed@example.com", "customer@example.com"):
        assert refusal(shaker(), who) == "You have reached the maximum usage limit for this coupon"
    assert refusal(shaker(), "stranger@example.com") is None


def test_a_guests_use_counts_against_their_account(vita):
    coupon(per_customer_limit=1)
    place(shaker(), buyer("customer@example.com"))
    assert "maximum usage" in refusal(shaker())


def test_a_first_order_coupon_is_refused_after_an_order_but_not_a_cancelled_one(vita):
    coupon(benefit=Benefit.PERCENTAGE, percent=Decimal(10), first_order_only=True)
    order = place(goods("shaker-bottle"), buyer())
    assert refusal(shaker()) == "This coupon is for a first order only"
    cancel_order(order, "Changed my mind", by=None)
    assert refusal(shaker()) is None


def test_claims_awaiting_review_hold_their_uses_until_one_is_rejected(vita):
    deal = coupon(usage_limit=2)
    first, _second = (claim(place(shaker(), buyer(f"{name}@example.com"))) for name in "ab")
    with pytest.raises(Refusal, match="usage limit"):
        place(shaker(), buyer())
    reject_claim(first, by=user("admin"), reason="Not found")
    assert place(shaker(), buyer()).coupon_discount == 500
    assert deal.times_used == 2


def test_a_preview_uses_nothing_up(vita):
    deal = coupon(usage_limit=1)
    preview(goods("limited-tin", coupon_code="DEAL"), buyer())
    assert (deal.times_used, variant("limited-tin").stock) == (0, 3)
