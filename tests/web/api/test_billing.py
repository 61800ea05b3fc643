from datetime import date, datetime, timedelta
from uuid import UUID

import pytest

from shop.accounts.roles import Role
from shop.core import clock
from shop.core.scope import one
from shop.coupons.models import Coupon, CouponStatus, PaidBy
from shop.plans.models import Interval, Plan, PlanPrice
from shop.reports.dashboard import figures_as_json
from tests.support.api import App, refusal
from tests.support.shopping import coupon, mail, new_user, save


class Member(App):
    def wanted(self, **more):
        return {"planId": self.get("/pricing/all").json[1]["id"], "duration": "monthly"} | more

    def request(self, transaction_id="TXN123456789", **more):
        paid = {"transactionId": transaction_id, "provider": "bkash", "senderNumber": "01712345678"}
        return self.post("/billing-local/requests", self.wanted(**paid | more))

    def pending(self):
        waiting = self.get("/billing-local/submissions/pending").json
        return [each for each in waiting if not each["transaction_id"].startswith("DEMO")]

    def review(self, action="approve", index=0, **more):
        path = f"/billing-local/submissions/{self.pending()[index]['id']}/review"
        return self.post(path, {"action": action} | more)


@pytest.fixture
def member(install, pocket):
    return Member(install, "customer")


@pytest.fixture
def admin(install, pocket):
    return Member(install, "admin")


def amounts(plan):
    return {interval: [p["amount"] for p in prices] for interval, prices in plan["prices"].items()}


def test_prices_are_public_and_follow_provider_interval_and_country(install, pocket):
    plan_id = one(Plan, Plan.key == "premium").id
    save(
        PlanPrice(
            plan_id=plan_id, interval=Interval.YEARLY, country="GB", currency="GBP", amount=4000
        )
    )
    app = App(install)
    assert amounts(app.get("/pricing").json[1]) == {"monthly": [9.99]}
    premium = app.get("/pricing/all").json[1]
    assert amounts(premium) == {"monthly": [499, 9.99], "yearly": [4990]}
    assert (UUID(premium["id"]).version, premium["is_paddle_enabled"]) == (4, True)
    abroad = app.get(f"/pricing/all/{premium['id']}?interval=yearly&countryCode=gb").json
    assert amounts(abroad) == {"yearly": [40]}
    assert app.get("/pricing/all/plan-uuid").json == {
        "statusCode": 404,
        "message": "Plan not found",
        "error": "Not Found",
    }


def test_a_coupon_is_validated_without_being_used(member):
    path = "/billing-local/coupons/validate"
    answer = member.post(path, member.wanted(couponCode="save20")).json
    assert answer["pricing"] == {
        "original_price": 499,
        "discount_amount": 99.8,
        "final_price": 399.2,
        "currency": "BDT",
        "savings_percentage": 20,
    }
    assert (answer["coupon"]["discount_type"], answer["coupon"]["discount_amount"]) == (
        "percentage",
        "20",
    )
    assert (
        member.post(path, member.wanted(couponCode="FLAT100")).json["coupon"]["discount_type"]
        == "flat"
    )
    assert refusal(member.post(path, member.wanted(couponCode="X", planId="x"))) == (
        404,
        "Plan not found",
    )
    assert one(Coupon, Coupon.code == "FLAT100").times_used == 0


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"code": "OTHER"}, "Invalid or inactive coupon code"),
        ({"status": CouponStatus.INACTIVE}, "Invalid or inactive coupon code"),
        ({"paid_by": PaidBy.GATEWAY}, "Invalid or inactive coupon code"),
        ({"last_day": date(2020, 1, 1)}, "Coupon has expired"),
        ({"usage_limit": 1, "times_used": 1}, "Coupon usage limit reached"),
        ({"currency": "USD"}, "Coupon currency mismatch"),
    ],
)
def test_a_bad_coupon_is_refused_alike_in_validation_and_in_a_request(member, terms, message):
    coupon(**terms)
    checked = member.post("/billing-local/coupons/validate", member.wanted(couponCode="DEAL"))
    assert refusal(checked) == refusal(member.request(couponCode="DEAL")) == (400, message)
    assert member.get("/billing-local/history").json["meta"]["total"] == 0


def test_approval_gives_the_features_until_the_term_ends(install, member, admin, time):
    request = member.request(couponCode="FLAT100").json
    assert (request["status"], request["amount_snapshot"]) == ("pending_verification", 399)
    before = member.get("/billing-local/status").json
    assert (before["pending"]["amount"], before["features"]["is_premium"]) == (399, False)
    approved = admin.review(reason="Payment verified").json
    assert (datetime.fromisoformat(approved["endDate"]) - clock.now()).days in (29, 30)
    after = member.get("/billing-local/status").json
    assert (after["current"]["plan_id"], after["pending"]) == (request["plan_id"], None)
    assert after["features"]["max_budgets"] == 20
    (past,) = member.get("/billing-local/history").json["data"]
    assert (past["status"], past["submissions"][0]["verification_notes"]) == (
        "completed",
        "Payment verified",
    )
    assert admin.get("/billing-local/analytics").json["active_subscriptions"] == 5
    time.shift(timedelta(days=31))
    member, admin = App(install, "customer"), App(install, "admin")
    lapsed = member.get("/billing-local/status").json
    assert (lapsed["current"]["status"], lapsed["features"]["is_premium"]) == ("expired", False)
    assert admin.post("/billing-local/expiries").json == {"expiredCount": 4}
    assert member.get("/billing-local/status").json["current"]["plan_key"] == "free"


def test_a_rejected_draft_frees_its_coupon_and_takes_a_corrected_payment(install, member, admin):
    draft = member.post("/billing-local/drafts", member.wanted(couponCode="FIRST3")).json
    paid = {"requestId": draft["id"], "transactionId": "WRONG1", "provider": "nagad"}
    assert draft["status"] == "draft"
    assert App(install, new_user()).post("/billing-local/payments", paid).status_code == 404
    assert member.post("/billing-local/payments", paid).json == {"success": True}
    assert admin.review("reject").json == {"success": True, "status": "rejected"}
    assert (one(Coupon, Coupon.code == "FIRST3").times_used, len(mail("payment_rejected"))) == (
        0,
        1,
    )
    member.post(
        "/billing-local/payments", paid | {"transactionId": "RIGHT1", "senderNumber": "01712345678"}
    )
    detail = admin.get(f"/billing-local/requests/{draft['id']}").json
    assert detail == member.get(f"/billing-local/requests/{draft['id']}").json
    assert [(each["status"], each["sender_number"]) for each in detail["submissions"]] == [
        ("rejected", None),
        ("submitted", "01712345678"),
    ]


def test_a_repeated_id_is_flagged_and_pays_only_once(install, member, admin):
    member.request("TXN 123")
    Member(install, new_user()).request("txn123")
    assert [each["is_duplicate"] for each in admin.pending()] == [False, True]
    assert admin.review(index=1).json["status"] == "active"
    assert [each["is_duplicate"] for each in admin.pending()] == [True]
    status, message = refusal(admin.review())
    assert (status, "has already paid" in message) == (400, True)


@pytest.mark.parametrize(
    "wrong", [{"provider": "test"}, {"provider": "upi"}, {"duration": "one-time"}]
)
def test_a_request_needs_a_transfer_that_the_shop_takes_and_a_price(member, wrong):
    assert member.request(**wrong).status_code == 400
    assert member.get("/billing-local/history").json["data"] == []


def test_analytics_agree_with_the_dashboard(member, admin):
    before = admin.get("/billing-local/analytics?days=7").json
    member.request(couponCode="SAVE20")
    admin.review()
    after, shown = admin.get("/billing-local/analytics?days=7").json, figures_as_json(7)
    assert after["revenue"][0]["net"] - before["revenue"][0]["net"] == pytest.approx(399.2)
    assert after["revenue"][0]["net"] == float(shown["revenue"][0]["net"])
    assert after["active_subscriptions"] == before["active_subscriptions"] + 1
    assert (after["first_day"], after["pending_submissions"], after["approved_submissions"]) == (
        shown["first_day"],
        shown["pending_claims"]["count"],
        shown["approvals"]["count"],
    )
    assert admin.get("/billing-local/analytics?days=0").json["errors"][0]["field"] == "days"


@pytest.mark.parametrize(("role", "status"), [(Role.REVIEWER, 403), (Role.MANAGER, 200)])
def test_analytics_are_for_staff_who_may_see_the_dashboard(install, pocket, role, status):
    staff = App(install, new_user(role=role))
    assert staff.get("/billing-local/submissions/pending").status_code == 200
    assert staff.get("/billing-local/analytics").status_code == status
