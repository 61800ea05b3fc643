from datetime import date

import pytest

from shop.catalog.models import Listing
from shop.core.scope import one
from shop.coupons.models import Coupon, CouponStatus
from tests.support.api import App, data, refusal
from tests.support.shopping import buy, change, change_shop, coupon, goods, variant

PATH = "/api/v1/checkout/page-summary"


@pytest.fixture
def member(install, vita):
    app = App(install, "member")
    data(app.post("/api/catalog/cart/items", {"product_id": 1}))
    return app


def test_the_worked_example_holds_and_uses_nothing_up(member):
    summary = data(member.post(PATH, {"planDurationDays": 90, "couponCode": "tenoff"}))
    assert summary["pricing"] == {
        "subtotal": 269.97,
        "planDiscount": 40.5,
        "planDiscountPercentage": 15,
        "membershipDiscountTotal": 7.65,
        "couponDiscountAmount": 10,
        "shippingAmount": 0,
        "taxAmount": 44.48,
        "taxRate": 0.21,
        "taxIncluded": False,
        "totalAmount": 269.97,
        "totalDiscountedPrice": 229.47,
        "totalDiscountAmount": 58.15,
        "savePercentage": 21.54,
        "grandTotal": 256.3,
        "currency": "EUR",
    }
    assert summary["cart"]["items"][0]["basePlanPrice"] == {
        "currency": "EUR",
        "amount": 269.97,
        "discountedPrice": 229.47,
        "planType": "90 Day Plan",
    }
    assert summary["coupon"] == {
        "code": "TENOFF",
        "isValid": True,
        "discountAmount": 10,
        "message": "Coupon applied successfully",
    }
    ninety = summary["subscriptionPlans"][2]
    assert (ninety["planKey"], ninety["perMonthAmount"]) == ("ninetyDays", 76.49)
    assert (ninety["capsuleCount"], ninety["isSelected"]) == (180, True)
    assert [len(each["productId"]) for each in summary["suggestedProducts"]] == [24] * 4
    assert one(Coupon, Coupon.code == "TENOFF").times_used == 0
    assert "coupon" not in data(member.post(PATH))


def test_sachets_without_a_duration_last_180_days(member):
    assert data(member.post(PATH, {}))["pricing"]["subtotal"] == 539.94


def test_a_product_without_the_chosen_pack_keeps_its_own_price(member):
    member.post("/api/catalog/cart/items", {"product_id": 2})
    summary = data(member.post(PATH, {"variantType": "STAND_UP_POUCH", "capsuleCount": 60}))
    assert [item["basePlanPrice"]["amount"] for item in summary["cart"]["items"]] == [34.99, 25]


def test_the_old_form_answers_and_says_that_it_is_deprecated(member):
    old = member.get(f"{PATH}?planDurationDays=90&variantType=SACHETS")
    assert old.json == member.post(PATH, {"planDurationDays": 90}).json
    assert old.headers["Deprecation"].startswith("@")


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"code": "OTHER"}, "Invalid coupon code"),
        ({"status": CouponStatus.INACTIVE}, "This coupon is not active"),
        ({"first_day": date(2999, 1, 1)}, "This coupon is not yet valid"),
        ({"last_day": date(2020, 1, 1)}, "This coupon has expired"),
        ({"usage_limit": 1, "times_used": 1}, "This coupon has reached its usage limit"),
        ({"per_customer_limit": 1}, "You have reached the maximum usage limit for this coupon"),
        ({"minimum": 90000}, "Minimum order amount of €900.00 is required for this coupon"),
        ({"product_ids": (2,)}, "This coupon is not applicable to the selected products"),
        ({"category_ids": (2,)}, "This coupon is not applicable to the selected categories"),
    ],
)
def test_a_bad_coupon_is_explained_in_english_in_a_200(member, terms, message):
    coupon(**terms)
    if "per_customer_limit" in terms:
        buy(goods("shaker-bottle", coupon_code="DEAL"), "member")
    change_shop(language="nl")
    summary = data(member.post(PATH, {"couponCode": "deal"}))
    expected = {"code": "DEAL", "isValid": False, "discountAmount": 0, "message": message}
    assert (summary["coupon"], summary["pricing"]["couponDiscountAmount"]) == (expected, 0)


def test_a_wrong_duration_gets_the_validation_error(member):
    answer = member.post(PATH, {"planDurationDays": 45})
    error = {
        "field": "planDurationDays",
        "message": "Plan duration must be 30, 60, 90, or 180 days",
    }
    assert answer.status_code == 400
    assert answer.json == {"success": False, "message": "Validation error", "errors": [error]}


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"capsuleCount": 60}, "capsuleCount"),
        ({"variantType": "STAND_UP_POUCH"}, "capsuleCount"),
        ({"variantType": "STAND_UP_POUCH", "planDurationDays": 30}, "planDurationDays"),
        ({"variantType": "JAR"}, "variantType"),
        ({"couponCode": "ab"}, "couponCode"),
    ],
)
def test_choices_that_do_not_go_together_name_their_field(member, body, field):
    assert member.post(PATH, body).json["errors"][0]["field"] == field


def test_it_needs_a_customer_and_something_for_sale_in_their_cart(install, member):
    assert refusal(App(install).post(PATH)) == (401, "User authentication required")
    assert refusal(App(install, "customer").post(PATH)) == (400, "Cart is empty")
    change(variant("vitamin-d3").product, listing=Listing.ARCHIVED)
    assert refusal(member.post(PATH)) == (404, "No valid products found in cart")
