import pytest

from shop.core.money import Money
from shop.core.scope import every, one
from shop.orders.models import Order
from shop.payments.gateways.interface import Captured, GatewayDown
from shop.payments.gateways.pretend import PretendGateway
from shop.payments.models import Payment
from shop.sales.paying.online_payment import confirm_attempt, find_attempt
from tests.support.api import App, data, refusal
from tests.support.gateways.paying import turn_on
from tests.support.gateways.stripe_server import StripeServer
from tests.support.shopping import change_shop, coupon, mail, variant

DETAILS = {
    "billing_first_name": "Ada",
    "billing_email": "Ada@example.com",
    "billing_address": "1 Example Street",
    "billing_city": "Utrecht",
    "billing_country": "Netherlands",
}


class Shopper(App):
    def __init__(self, install, who=None):
        super().__init__(install, who)
        self.token = data(self.get("/api/catalog/cart"))["cart_token"]

    def do(self, path, method="POST", *, headers=None, **body):
        return self.send(method, f"/api/{path}?cart_token={self.token}", body, headers=headers)

    def add(self, product_id=2, quantity=1, **more):
        return self.do("catalog/cart/items", product_id=product_id, quantity=quantity, **more)

    def apply(self, code):
        return self.do("shop/apply-coupon", coupon_code=code)

    def cart(self):
        return data(self.do("catalog/cart"))

    def intent(self):
        data(self.do("catalog/checkout", **DETAILS))
        return data(self.do("shop/payment-intent"))

    def confirm(self, intent):
        return self.do("shop/payment-confirm", payment_intent_id=intent["payment_intent_id"])


@pytest.fixture
def guest(install, vita):
    return Shopper(install)


def order_of(intent):
    return one(Order, Order.id == intent["order_id"])


def test_the_discount_is_an_item_that_follows_the_cart(guest):
    guest.add(quantity=5)
    guest.apply("save10")
    assert guest.cart()["items"][-1]["amount"] == -12.5
    discount = data(guest.do("catalog/cart/items/1", "PATCH", quantity=2))["items"][-1]
    assert (discount["type"], discount["product_id"], discount["amount"]) == ("discount", 0, -5)
    assert data(guest.do("catalog/cart/items/1", "DELETE"))["items"] == []
    assert refusal(guest.do("catalog/cart/items/1", "DELETE")) == (404, "Item not found")


def test_each_coupon_refusal_has_its_message(guest):
    assert refusal(guest.apply("SAVE10")) == (400, "Cart is empty")
    guest.add()
    for code in ("NOPE", "EXPIRED", "SAVE20"):
        assert guest.apply(code).json == {
            "status": "error",
            "message": "Invalid or expired coupon code",
        }
    data(guest.apply("SAVE10"))
    assert refusal(guest.apply("FIXED5")) == (400, "Coupon already applied to this cart")
    data(guest.do("shop/apply-coupon", "DELETE"))
    assert data(guest.apply("FIXED5"))["discount_type"] == "fixed"
    guest.token = "cart_abc123xyz789"
    assert refusal(guest.apply("SAVE10")) == (400, "Cart not found")


def test_guessing_codes_is_limited_even_with_idempotency_keys(guest):
    guest.add()
    for number in range(21):
        key = {"Idempotency-Key": str(number)}
        answer = guest.do("shop/apply-coupon", coupon_code=f"NO{number}", headers=key)
    assert (answer.status_code, int(answer.headers["Retry-After"]) > 0) == (429, True)


def test_attributes_choose_the_variant_and_stock_is_checked(guest):
    assert data(guest.add(1, attributes={"pack": "pouch of 60"}))["subtotal"] == "34.99"
    assert guest.add(1, attributes={"Pack": "Barrel"}).status_code == 400
    assert refusal(guest.add(3, 4)) == (400, "Only 3 of Limited Tin are left.")
    assert refusal(guest.add(999)) == (404, "Product not found")


def test_a_customer_has_one_cart_on_pages_and_in_the_api(install, guest, visit):
    guest.add(quantity=2)
    visit("customer").add("shaker-bottle")
    merged = App(install, "customer").get(f"/api/catalog/cart?cart_token={guest.token}")
    assert [item["quantity"] for item in data(merged)["items"]] == [3]


def test_nobody_else_reaches_a_customers_cart_or_confirms_its_payment(install, guest):
    own = Shopper(install, "customer")
    own.add()
    intent = own.intent()
    assert refusal(guest.confirm(intent)) == (400, "Payment intent not found")
    for other in (guest, Shopper(install, "member")):
        other.token = own.token
        assert refusal(other.add()) == (400, "Cart not found")


def test_a_cart_is_unknown_in_another_shop(guest):
    guest.root = "/s/tiffin"
    assert refusal(guest.apply("SAVE10")) == (400, "Cart not found")


def test_a_coupon_with_one_use_survives_a_decline_and_a_changed_cart(guest, monkeypatch):
    deal = coupon(usage_limit=1)
    guest.add(3, 3)
    guest.apply("DEAL")
    first = guest.intent()
    with monkeypatch.context() as declined:
        declined.setattr(PretendGateway, "ask", lambda self, attempt: None)
        assert refusal(guest.confirm(first)) == (402, "Payment has not been completed")
    assert guest.intent() == first
    assert guest.cart()["items"][-1]["amount"] == -5
    guest.add()
    second = guest.intent()
    assert data(guest.confirm(second))["total"] == second["amount"] == "169.40"
    assert (order_of(first).status, deal.times_used) == ("cancelled", 1)
    assert (variant("limited-tin").stock, guest.cart()["items"]) == (0, [])


def test_confirming_twice_pays_once(guest):
    guest.add()
    intent = guest.intent()
    assert guest.confirm(intent).json == guest.confirm(intent).json
    assert len(every(Payment, Payment.order_id == intent["order_id"])) == 1
    assert [letter.recipient for letter in mail()] == ["ada@example.com"]


def test_what_is_added_while_paying_stays_in_the_cart_and_out_of_the_order(guest):
    guest.add()
    intent = guest.intent()
    guest.add(3)
    confirm_attempt(find_attempt(intent["payment_intent_id"]))
    assert [line.title for line in order_of(intent).items] == ["Shaker Bottle"]
    assert [item["name"] for item in guest.cart()["items"]] == ["Limited Tin"]


def test_money_for_a_withdrawn_order_is_not_called_a_success(guest):
    guest.add()
    stale = guest.intent()
    guest.add()
    guest.intent()
    assert guest.confirm(stale).status_code == 409


def test_a_gateway_that_took_another_amount_pays_nothing(guest, monkeypatch):
    guest.add()
    intent = guest.intent()
    monkeypatch.setattr(PretendGateway, "ask", lambda _, a: Captured("x", Money(1, "EUR"), a.uid))
    assert (guest.confirm(intent).status_code, order_of(intent).paid_at) == (400, None)


def test_an_intent_can_be_asked_for_again_after_the_gateway_was_down(guest, monkeypatch):
    def down(_self, _attempt):
        raise GatewayDown("No answer")

    guest.add()
    guest.do("catalog/checkout", **DETAILS)
    key, before = {"Idempotency-Key": "pay"}, len(every(Order))
    with monkeypatch.context() as outage:
        outage.setattr(PretendGateway, "start", down)
        assert guest.do("shop/payment-intent", headers=key).status_code == 503
    assert data(guest.do("shop/payment-intent", headers=key))["test_mode"] is True
    assert len(every(Order)) == before + 1


def test_a_cart_with_nothing_to_pay_needs_no_gateway(guest):
    coupon(amount=30000)
    guest.add()
    assert data(guest.apply("DEAL"))["new_total"] == "0.00"
    intent = guest.intent()
    assert (intent["client_secret"], data(guest.confirm(intent))["order_status"]) == (None, "paid")
    assert guest.cart()["items"] == []


def test_an_intent_needs_goods_an_address_and_a_gateway(guest):
    assert refusal(guest.do("shop/payment-intent")) == (400, "Cart is empty")
    guest.add()
    assert refusal(guest.do("shop/payment-intent")) == (400, "Enter a delivery address.")
    change_shop(test_payments=False)
    assert "does not take online payments" in guest.do("shop/payment-intent").text


def test_goods_go_to_the_shipping_address_and_the_invoice_to_the_billing_one(guest):
    guest.add()
    assert "billing_email" in guest.do("catalog/checkout", billing_email="ada").json["errors"]
    shipping = {"shipping_address_1": "2 Canal", "shipping_city": "Delft", "shipping_zip": "2611"}
    guest.do("catalog/checkout", **DETAILS, **shipping)
    order = order_of(data(guest.do("shop/payment-intent")))
    assert (order.address.postal_code, order.billing_address.city) == ("2611", "Utrecht")


def test_a_cart_token_alone_applies_a_coupon_at_its_customers_prices(install, guest):
    own, other = Shopper(install, "member"), Shopper(install, "customer")
    own.add(1)
    guest.token = other.token = own.token
    assert refusal(other.apply("TENOFF")) == (400, "Cart not found")
    assert data(guest.apply("TENOFF"))["new_total"] == "72.34"
    assert own.cart()["items"][-1]["coupon_code"] == "TENOFF"
    for path in ("catalog/checkout", "shop/payment-intent"):
        assert refusal(guest.do(path)) == (400, "Cart not found")


@pytest.fixture
def stripe(install, vita):
    with StripeServer() as server:
        install.configure(**{server.setting: server.url})
        turn_on(server.provider, keys=server.keys)
        yield server


def test_stripe_is_asked_for_the_full_total_and_only_its_word_pays(stripe, guest):
    guest.add(quantity=5)
    guest.apply("SAVE10")
    intent = guest.intent()
    (made,) = stripe.intents.values()
    assert (made["amount"], made["currency"]) == (13613, "eur")
    assert (intent["client_secret"], intent["test_mode"]) == (made["client_secret"], False)
    assert refusal(guest.confirm(intent)) == (402, "Payment has not been completed")
    stripe.pay(intent["payment_intent_id"])
    assert data(guest.confirm(intent))["order_number"] == intent["order_number"]
    assert (order_of(intent).status, guest.cart()["items"]) == ("paid", [])


def test_a_declined_card_keeps_the_last_use_of_a_coupon_for_the_retry(install, stripe, guest):
    deal, rival = coupon(usage_limit=1), Shopper(install)
    guest.add()
    guest.apply("DEAL")
    intent = guest.intent()
    stripe.decline(intent["payment_intent_id"])
    assert guest.confirm(intent).status_code == 402
    rival.add()
    assert refusal(rival.apply("DEAL")) == (400, "Invalid or expired coupon code")
    assert (guest.cart()["items"][-1]["amount"], guest.intent()) == (-5, intent)
    stripe.pay(intent["payment_intent_id"])
    assert data(guest.confirm(intent))["total"] == "24.20"
    assert (deal.times_used, len(stripe.intents)) == (1, 1)


def test_an_outage_at_stripe_loses_neither_the_coupon_nor_the_payment(stripe, guest):
    deal, before = coupon(usage_limit=1), len(every(Order))
    guest.add()
    guest.apply("DEAL")
    guest.do("catalog/checkout", **DETAILS)
    stripe.fail("/v1/payment_intents", 503)
    down = guest.do("shop/payment-intent")
    assert (down.status_code, down.json["status"]) == (503, "error")
    stripe.recover()
    intent = guest.intent()
    stripe.pay(intent["payment_intent_id"])
    stripe.fail("/v1/payment_intents", 503)
    assert (guest.confirm(intent).status_code, order_of(intent).paid_at) == (503, None)
    stripe.recover()
    assert data(guest.confirm(intent))["total"] == "24.20"
    assert (len(every(Order)), deal.times_used) == (before + 1, 1)
