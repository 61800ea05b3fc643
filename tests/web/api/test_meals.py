from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from shop.catalog.kitchens import Zone
from shop.core.scope import every, one
from shop.payments.models import Claim, Refund
from shop.plans.models import Plan
from shop.sales.paying.claims import approve_claim
from tests.support.api import App, data, refusal
from tests.support.shopping import change, change_shop, new_user, user

ADDRESS = {"street": "1 Example Street", "city": "Bengaluru", "phone": "9876543210"}


class Diner(App):
    def buy(self, key="monthly-pro", **more):
        body = {"planId": one(Plan, Plan.key == key).uid, "paymentId": "demo_pay_12345"}
        return self.post("/api/subscriptions/purchase", body | more)

    def kitchen(self):
        return data(self.get("/api/kitchens"))["kitchens"][0]["_id"]

    def order(self, vouchers, dish=0, **more):
        item = data(self.get(f"/api/kitchens/{self.kitchen()}/menu"))["items"][dish]["_id"]
        body = {
            "kitchenId": self.kitchen(),
            "mealWindow": "LUNCH",
            "items": [{"menuItemId": item, "quantity": vouchers}],
            "voucherCount": vouchers,
            "deliveryAddress": ADDRESS,
        }
        return self.post("/api/orders", body | more)

    def ask(self, **more):
        body = {"kitchenId": self.kitchen(), "menuType": "MEAL_MENU", "mealWindow": "LUNCH"}
        return self.post("/api/vouchers/check-eligibility", body | more)

    def vouchers(self, query=""):
        return data(self.get(f"/api/vouchers/my-vouchers{query}"))


@pytest.fixture
def diner(install, tiffin, time):
    time.move_to(datetime(2031, 1, 10, 10, 58, tzinfo=ZoneInfo("Asia/Kolkata")).timestamp())
    return Diner(install, "customer")


def test_plans_are_listed_and_filtered_by_zone(diner):
    east, south = every(Zone)
    change(one(Plan, Plan.key == "family-pack"), zone_ids=(south.id,))
    answer = diner.get("/api/subscriptions/plans/active")
    assert answer.json["message"] == "Active subscription plans"
    plans = data(answer)["plans"]
    assert [(p["totalVouchers"], p["price"], p["originalPrice"]) for p in plans] == [
        (7, 499, 700),
        (60, 2999, 4200),
        (120, 5499, 8400),
    ]
    assert plans[2]["applicableZoneIds"] == [south.uid]
    assert len(data(diner.get(f"/api/subscriptions/plans/active?zoneId={east.uid}"))["plans"]) == 2


def test_a_test_payment_issues_vouchers_at_once_to_anyone_with_the_same_id(install, diner):
    answer = diner.buy(paymentMethod="UPI")
    assert (answer.status_code, answer.json["message"]) == (
        201,
        "Subscription purchased successfully",
    )
    bought = data(answer)["subscription"]
    assert (bought["endDate"], bought["voucherExpiryDate"]) == (
        "2031-02-09T05:28:00.000Z",
        "2031-02-28T18:29:59.000Z",
    )
    assert (bought["amountPaid"], bought["paymentId"]) == (2999, "demo_pay_12345")
    assert Diner(install, new_user()).buy().status_code == 201
    assert refusal(diner.buy()) == (400, "You already have an active subscription for this plan")
    assert refusal(diner.buy(planId="0" * 24)) == (404, "Plan not found or not available")
    change(one(Plan, Plan.key == "family-pack"), archived=True)
    assert refusal(diner.buy("family-pack")) == (404, "Plan not found or not available")


def test_in_a_real_shop_vouchers_wait_for_approval(diner):
    change_shop(test_payments=False)
    assert (diner.buy().status_code, diner.vouchers()["summary"]["total"]) == (202, 0)
    assert data(diner.buy("family-pack", paymentId=None))["order"]["amountDue"] == 5499
    approve_claim(one(Claim, Claim.transaction_id == "demo_pay_12345"), by=user("admin"))
    assert diner.vouchers()["summary"]["available"] == 60


@pytest.mark.parametrize(
    ("orders", "amount", "reason"),
    [
        ((10, 5), 1499.5, "15/60 vouchers used (25%)"),
        ((10, 10, 10), None, "Too many vouchers used: 30/60 (50%)"),
    ],
)
def test_cancelling_refunds_by_the_share_used(diner, orders, amount, reason):
    path = f"/api/subscriptions/{data(diner.buy())['subscription']['_id']}/cancel"
    for vouchers in orders:
        data(diner.order(vouchers))
    answer = diner.post(path, {"reason": "Not using enough"})
    outcome = data(answer)
    assert (answer.json["message"], outcome["refundReason"]) == ("Subscription cancelled", reason)
    assert (outcome["refundEligible"], outcome["refundAmount"]) == (bool(amount), amount)
    assert outcome["vouchersCancelled"] == 60 - sum(orders)
    assert outcome["subscription"]["cancellationReason"] == "Not using enough"
    assert [refund.amount for refund in every(Refund)] == ([149950] if amount else [])
    assert diner.post(path).status_code == 400


def test_subscriptions_expire_by_the_date_and_their_vouchers_live_on(install, diner, time):
    diner.buy()
    diner.buy("weekly-starter")
    time.shift(timedelta(days=10))
    answer = App(install, "customer").get(
        "/api/subscriptions/my-subscriptions?status=EXPIRED&limit=99"
    )
    mine = data(answer)
    assert [each["planId"]["name"] for each in mine["subscriptions"]] == ["Weekly Starter"]
    assert (mine["activeSubscription"]["daysRemaining"], mine["totalVouchersAvailable"]) == (20, 67)
    assert mine["pagination"] == {"total": 1, "page": 1, "limit": 50, "pages": 1}
    assert answer.json["message"] == "My subscriptions"


def test_a_cancelled_meal_restores_its_vouchers(diner):
    diner.buy()
    order = data(diner.order(2))["order"]
    spent = diner.vouchers("?status=REDEEMED")["vouchers"]
    assert [voucher["redeemedOrderId"] for voucher in spent] == [order["_id"]] * 2
    data(diner.post(f"/api/orders/{order['_id']}/cancel"))
    assert data(diner.get(f"/api/orders/{order['_id']}"))["order"]["status"] == "CANCELLED"
    wallet = diner.vouchers("?status=AVAILABLE")
    assert (wallet["summary"]["available"], wallet["summary"]["restored"]) == (60, 2)
    assert wallet["pagination"] == {"total": 60, "page": 1, "limit": 20, "pages": 3}


def test_eligibility_follows_the_balance_the_menu_and_the_cutoff(diner, time):
    assert data(diner.ask())["reason"] == "No vouchers available"
    diner.buy()
    cutoff = {
        "isPastCutoff": False,
        "cutoffTime": "11:00",
        "message": "LUNCH orders open until 11:00",
    }
    usable = {"canUseVoucher": True, "availableVouchers": 60, "maxRedeemable": 10}
    assert data(diner.ask(mainCourseQuantity=2)) == usable | {"cutoffInfo": cutoff}
    unusable = usable | {"canUseVoucher": False, "maxRedeemable": 0}
    wrong_menu = "Vouchers can only be used for MEAL_MENU orders"
    assert data(diner.ask(menuType="ON_DEMAND_MENU")) == unusable | {"reason": wrong_menu}
    assert refusal(diner.order(1, dish=-1)) == (400, wrong_menu)
    assert refusal(diner.ask(kitchenId="0" * 24)) == (404, "Kitchen not found")
    assert diner.ask(date="0001-01-01").json["errors"][0]["field"] == "date"
    time.shift(timedelta(minutes=3))
    cutoff |= {"isPastCutoff": True, "message": "LUNCH ordering closed. Cutoff was 11:00."}
    assert data(diner.ask()) == unusable | {
        "cutoffInfo": cutoff,
        "reason": "Cutoff time has passed",
    }
    assert (diner.order(1).status_code, diner.vouchers()["summary"]["redeemed"]) == (400, 0)


def test_a_pause_stops_redemption_and_moves_the_end(diner, time):
    path = f"/api/subscriptions/{data(diner.buy())['subscription']['_id']}"
    assert data(diner.post(f"{path}/pause"))["subscription"]["status"] == "PAUSED"
    assert refusal(diner.order(1)) == (400, "You do not have that many vouchers left.")
    time.shift(timedelta(days=2))
    assert data(diner.post(f"{path}/resume"))["subscription"]["endDate"].startswith("2031-02-11")


@pytest.mark.parametrize(("sent", "kept"), [("WALLET", "WALLET"), (None, "UPI")])
def test_a_subscription_keeps_its_payment_id_and_method(diner, sent, kept):
    change_shop(test_payments=False)
    diner.buy(paymentMethod=sent)
    approve_claim(one(Claim, Claim.transaction_id == "demo_pay_12345"), by=user("admin"))
    (mine,) = data(diner.get("/api/subscriptions/my-subscriptions"))["subscriptions"]
    assert (mine["paymentId"], mine["paymentMethod"]) == ("demo_pay_12345", kept)


@pytest.mark.parametrize("method", ["UPI", None])
def test_a_test_purchase_keeps_its_payment_id_and_method_too(diner, method):
    diner.buy(paymentMethod=method)
    (mine,) = data(diner.get("/api/subscriptions/my-subscriptions"))["subscriptions"]
    assert (mine["paymentId"], mine.get("paymentMethod")) == ("demo_pay_12345", method)


def test_an_app_can_have_booked_meals_cancelled_before_the_plan(diner):
    path = f"/api/subscriptions/{data(diner.buy())['subscription']['_id']}/cancel"
    data(diner.order(3))
    assert data(diner.post(path, {"cancelMeals": True}))["refundAmount"] == 2999
