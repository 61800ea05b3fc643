"""Each contract's example flow, and generated requests, against `shop serve --demo`."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import requests

from shop.outbox.webhooks import Topic, add_endpoint
from tests.support.api import loopback_server
from tests.support.server import DemoServer
from tests.support.shopping import user
from tests.support.waiting import wait_for


@pytest.fixture(scope="module")
def server(request, tmp_path_factory):
    on_postgres = request.config.getoption("--database") == "postgresql"
    url = request.getfixturevalue("postgres").new_database() if on_postgres else ""
    settings = {"DATABASE_URL": url, "SHOP_PRIVATE_ADDRESSES": "on", "SHOP_RATE_LIMITS": "off"}
    with DemoServer(tmp_path_factory.mktemp("api"), **settings) as running:
        yield running


class Remote:
    def __init__(self, server, slug, who=None, token=None):
        self.url, self.headers = server.url, {"X-Company-Hash": slug}
        if who:
            credentials = {"email": f"{who}@example.com", "password": "demo-password"}
            token = self("/api/auth/login", credentials)["access_token"]
        if token:
            self.headers["Authorization"] = f"Bearer {token}"

    def __call__(self, path, body=None):
        method = "GET" if body is None else "POST"
        answer = requests.request(method, self.url + path, json=body, headers=self.headers)
        assert answer.ok, answer.text
        return answer.json()


def test_the_checkout_summary_flow(server):
    call = Remote(server, "vita", "member")
    call("/api/catalog/cart/items", {"product_id": 1, "quantity": 1})
    asked = {"variantType": "SACHETS", "planDurationDays": 90, "couponCode": "TENOFF"}
    assert call("/api/v1/checkout/page-summary", asked)["data"]["pricing"]["grandTotal"] == 256.3


def test_the_cart_and_coupon_flow_ends_in_a_webhook(server):
    heard, call = [], Remote(server, "vita")
    token = call("/api/catalog/cart", {})["data"]["cart_token"]
    item = {"product_id": 2, "quantity": 5, "attributes": {"color": "red"}}
    assert call(f"/api/catalog/cart/items?cart_token={token}", item)["data"]["subtotal"] == "125.00"
    assert call("/api/shop/apply-coupon", {"coupon_code": "SAVE10", "cart_token": token}) == {
        "status": "success",
        "message": "Coupon applied successfully",
        "data": {
            "coupon_code": "SAVE10",
            "discount_type": "percentage",
            "discount_value": 10,
            "discount_amount": "12.50",
            "subtotal": "125.00",
            "new_total": "112.50",
        },
    }
    details = {"billing_first_name": "Ada", "billing_address": "1 Canal", "billing_city": "Delft"}
    call(f"/api/catalog/checkout?cart_token={token}", details)
    intent = call(f"/api/shop/payment-intent?cart_token={token}", {})["data"]
    with loopback_server(lambda _headers, body: (200, heard.append(json.loads(body)))) as url:
        with server.shop("vita"):
            add_endpoint(url, [Topic.ORDER_PAID], by=user("admin"))
        paid = {"payment_intent_id": intent["payment_intent_id"], "cart_token": token}
        number = call("/api/shop/payment-confirm", paid)["data"]["order_number"]
        order = wait_for(lambda: heard)[0]["data"]
    assert (order["number"], order["total"]) == (number, "136.13")


def test_the_meal_plan_flow(server):
    call = Remote(server, "tiffin", "customer")
    plan = call("/api/subscriptions/plans/active")["data"]["plans"][1]
    paid = {"planId": plan["_id"], "paymentId": "demo_pay_12345", "paymentMethod": "UPI"}
    assert call("/api/subscriptions/purchase", paid)["data"]["vouchersIssued"] == 60
    kitchen = call("/api/kitchens")["data"]["kitchens"][0]["_id"]
    dish = call(f"/api/kitchens/{kitchen}/menu")["data"]["items"][0]["_id"]
    with server.shop("tiffin") as shop:
        day = shop.today.fromordinal(shop.today.toordinal() + 2).isoformat()
    slot = {"kitchenId": kitchen, "menuType": "MEAL_MENU", "mealWindow": "LUNCH", "date": day}
    assert call("/api/vouchers/check-eligibility", slot)["data"]["canUseVoucher"]
    to = {"street": "1 Example Street", "city": "Bengaluru", "phone": "9876543210"}
    call(
        "/api/orders",
        slot | {"items": [{"menuItemId": dish}], "voucherCount": 1, "deliveryAddress": to},
    )
    assert call("/api/vouchers/my-vouchers")["data"]["summary"]["available"] == 59


def test_the_manual_billing_flow(server):
    call, admin = Remote(server, "pocket", "customer"), Remote(server, "pocket", "admin")
    plan = call("/pricing/all?interval=monthly&countryCode=BD")[1]
    wanted = {"couponCode": "SAVE20", "planId": plan["id"], "duration": "monthly"}
    assert call("/billing-local/coupons/validate", wanted)["pricing"]["final_price"] == 399.2
    call("/billing-local/requests", wanted | {"transactionId": "TXN123456789", "provider": "bkash"})
    assert call("/billing-local/status")["pending"]["amount"] == 399.2
    submission = admin("/billing-local/submissions/pending")[-1]
    admin(f"/billing-local/submissions/{submission['id']}/review", {"action": "approve"})
    assert call("/billing-local/status")["features"]["is_premium"] is True


def test_the_trades_flow_makes_one_trade_however_often_it_is_sent_at_once(server):
    call = Remote(server, "vita", token="demo-key-vita")
    (item,) = call("/items/batch-read", {"ids": [2]})
    line = {"item_id": 2, "model_type": "SO", "quantity": 2, "price": float(item["price"])}
    operations = [
        {"type": "create", "ref": "tx-main", "data": {"space_id": 1}},
        {"type": "update", "idRef": "tx-main", "data": {"receiver_notes": "Full Name: Ada"}},
        {"type": "createDetail", "transactionIdRef": "tx-main", "data": line},
    ]
    call.headers["Idempotency-Key"] = "checkout-1"
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda _: call("/trades/batch", {"operations": operations}), range(4))
        (trade,) = {answer["created"][0]["id"] for answer in answers}
    del call.headers["Idempotency-Key"]
    history = call(
        "/trades/batch", {"operations": [{"type": "read", "ids": [trade], "withDetails": True}]}
    )
    assert [detail["name"] for detail in history["read"][0]["details"]] == ["Shaker Bottle"]


def test_a_chunked_body_over_the_limit_is_refused(server):
    chunks = (b" " * 65536 for _each in range(17))
    assert requests.post(f"{server.url}/s/vita/api/auth/login", data=chunks).status_code == 413


def real_values(call, slug):
    """Records for the generated requests to work on, by the name of the field."""
    if slug == "vita":
        cart = call("/api/catalog/cart/items", {"product_id": 1})["data"]
        return {"cart_token": cart["cart_token"], "product_id": 2, "coupon_code": "SAVE10"}
    if slug == "tiffin":
        plans = [plan["_id"] for plan in call("/api/subscriptions/plans/active")["data"]["plans"]]
        bought = call("/api/subscriptions/purchase", {"planId": plans[0]})["data"]["subscription"]
        kitchen = call("/api/kitchens")["data"]["kitchens"][0]["_id"]
        dish = call(f"/api/kitchens/{kitchen}/menu")["data"]["items"][0]["_id"]
        ids = {"planId": plans[1], "subscription_id": bought["_id"], "menuItemId": dish}
        meal = {"menuType": "MEAL_MENU", "phone": "9876543210"}
        return ids | meal | {"kitchenId": kitchen, "kitchen_id": kitchen}
    plan = call("/pricing")[1]["id"]
    draft = call("/billing-local/drafts", {"planId": plan, "duration": "yearly"})["id"]
    submission = call("/billing-local/submissions/pending")[0]["id"]
    ids = {"planId": plan, "plan_id": plan, "requestId": draft, "request_id": draft}
    return ids | {"submission_id": submission, "provider": "bkash", "couponCode": "SAVE20"}


@pytest.mark.parametrize(
    ("slug", "who", "paths"),
    [
        ("vita", "admin", "^/api/(auth|v1|catalog|shop)/"),
        ("tiffin", "admin", "^/api/(subscriptions|vouchers|kitchens|orders)"),
        ("pocket", "admin", "^/(pricing|billing-local)"),
        ("vita", None, "^/(trades|items)/"),
    ],
)
@pytest.mark.exhaustive
def test_generated_requests_find_no_unplanned_5xx_and_no_answer_outside_the_schema(
    server, tmp_path, slug, who, paths
):
    call = Remote(server, slug, who, token=f"demo-key-{slug}")
    if who:
        real = real_values(call, slug)
    else:
        create = {"type": "create", "ref": "new", "data": {"space_id": 1}}
        trade = call("/trades/batch", {"operations": [create]})["refs"]["new"]
        real = {"space_id": 1, "transactionId": trade}
    checks = "no_unplanned_5xx,status_code_conformance,content_type_conformance"
    command = [
        *(sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/s/{slug}/openapi.json"),
        *("--seed", "1", "--max-examples", "15", "--include-path-regex", paths),
        *("--checks", f"{checks},response_schema_conformance", "--phases", "coverage,fuzzing"),
        *("--header", f"Authorization: {call.headers['Authorization']}"),
        *("--suppress-health-check", "all", "--generation-database", "none"),
    ]
    hooks = {"SCHEMATHESIS_HOOKS": str(Path(__file__).parents[2] / "support" / "api_checks.py")}
    hooks["REAL_VALUES"] = json.dumps(real)
    run = subprocess.run(
        command, cwd=tmp_path, env=server.env | hooks, capture_output=True, text=True
    )
    print(run.stdout[-6000:], run.stderr)
    assert run.returncode == 0
