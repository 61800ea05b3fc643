import hashlib
import hmac
import json
from datetime import datetime, timedelta
from time import time
from types import MappingProxyType

from shop.core import clock
from tests.support.gateways.loopback import Loopback, Refused

PRICE_ID = "pri_demo_premium_monthly"
MONTH = timedelta(days=31)
# It adds a fifth in tax, so that its totals are never the shop's.
WITH_TAX = 1199

_SCRIPT = """
window.Paddle = {
  Environment: { set(name) { this.name = name; } },
  async Initialize({ token, eventCallback }) {
    const id = new URLSearchParams(location.search).get("_ptxn");
    await fetch(`%s/page/${id}?token=${token}&in=${this.Environment.name}`, { mode: "no-cors" });
    eventCallback({ name: "checkout.completed" });
  },
};
"""


class PaddleServer(Loopback):
    provider, setting = "paddle", "SHOP_PADDLE_URL"
    keys = MappingProxyType(
        {"api_key": "pdl_loopback", "client_token": "test_loopback", "webhook_secret": "ntf_secret"}
    )
    starting, asking, refunding = "POST /transactions", "GET /transactions/", "POST /adjustments"
    routes = (
        ("POST /transactions", "_new_transaction"),
        ("GET /transactions", "_transactions"),
        (r"GET /transactions/(\w+)", "_transaction"),
        (r"PATCH /transactions/(\w+)", "_cancel"),
        ("POST /adjustments", "_new_adjustment"),
        ("GET /adjustments", "_adjustments"),
        ("GET /subscriptions", "_subscriptions"),
        (r"GET /subscriptions/(\w+)", "_subscription"),
        (r"POST /subscriptions/(\w+)/cancel", "_end"),
    )

    def __init__(self):
        self.transactions, self.adjustments, self.subscription = {}, [], None
        self.price, self.refund_status = "999", "approved"

    def pay(self, reference):
        """The customer pays. Gives the address that their browser goes to."""
        transaction = self.transactions[reference]
        assert transaction["status"] == "draft"
        self.subscription = {"id": self.new_id("sub_"), "scheduled_change": None}
        self.subscription["custom_data"] = transaction["custom_data"]
        self._complete(transaction, clock.now())
        return f"/pay/{transaction['custom_data']['attempt']}/return"

    def decline(self, reference):
        self.transactions[reference]["payments"].append({"status": "error"})
        return f"/pay/{self.transactions[reference]['custom_data']['attempt']}/return"

    def renew(self, price_id=PRICE_ID):
        made = self._make(price_id, self.subscription["custom_data"], "subscription_recurring")
        self._complete(made, datetime.fromisoformat(self.subscription["next_billed_at"]))
        return made

    def refund_in_dashboard(self, attempt, amount, action="refund"):
        return self._adjust(attempt.reference, round(amount * WITH_TAX / 999), "Goodwill", action)

    @property
    def refunded(self):
        return [round(int(each["totals"]["total"]) * 999 / WITH_TAX) for each in self.adjustments]

    def payment_event(self, attempt, topic="transaction.completed"):
        return self.event(topic, self.transactions[attempt.reference])

    def refund_event(self, _attempt):
        return self.event("adjustment.updated", self.adjustments[-1])

    def event(self, topic, subject):
        return json.dumps({"event_id": self.new_id("evt_"), "event_type": topic, "data": subject})

    def signed(self, body, secret=None, age=0):
        at, key = int(time()) - age, self.keys["webhook_secret"] if secret is None else secret
        digest = hmac.new(key.encode(), f"{at}:{body}".encode(), hashlib.sha256).hexdigest()
        return {"Paddle-Signature": f"ts={at};h1={digest}"}

    def error(self, code):
        return {"error": {"type": "api", "code": code, "detail": code, "documentation_url": ""}}

    def handle(self, call):
        if call.line == "GET /paddle/v2/paddle.js":
            return "text/javascript", _SCRIPT % self.url
        if call.line.startswith("GET /page/"):
            assert call.fields == {"token": self.keys["client_token"], "in": "sandbox"}
            return "text/plain", self.pay(call.line.rpartition("/")[2])
        if call.headers["Authorization"] != f"Bearer {self.keys['api_key']}" or not self.keys_work:
            raise Refused(403, "invalid_token")
        assert call.headers["Paddle-Version"] == "1"
        return {"data": super().handle(call), "meta": {}}

    def _make(self, price_id, custom_data, origin):
        name = self.new_id("txn_")
        price = {"id": price_id, "unit_price": {"amount": self.price, "currency_code": "USD"}}
        self.transactions[name] = {
            "id": name,
            "status": "draft",
            "origin": origin,
            "subscription_id": None,
            "custom_data": custom_data,
            "items": [{"price": price, "quantity": 1}],
            "details": {"totals": {"total": str(WITH_TAX)}, "line_items": [{"id": f"itm_{name}"}]},
            "payments": [],
        }
        return self.transactions[name]

    def _complete(self, transaction, start):
        end = (start + MONTH).isoformat()
        self.subscription.update(status="active", next_billed_at=end)
        transaction.update(status="completed", subscription_id=self.subscription["id"])
        transaction["billing_period"] = {"starts_at": start.isoformat(), "ends_at": end}

    def _new_transaction(self, call):
        assert call.fields["items"] == [{"price_id": PRICE_ID, "quantity": 1}]
        assert call.fields["checkout"]["url"].endswith("/pay/paddle")
        return self._make(PRICE_ID, call.fields["custom_data"], "api")

    def _transactions(self, call):
        wanted = {k: v for k, v in call.fields.items() if k not in ("per_page", "order_by")}
        newest_first = reversed(self.transactions.values())
        return [each for each in newest_first if all(each[k] == v for k, v in wanted.items())]

    def _transaction(self, _call, name):
        return self.transactions[name]

    def _cancel(self, call, name):
        assert call.fields == {"status": "canceled"}
        if self.transactions[name]["status"] == "completed":
            raise Refused(400, "immutable")
        self.transactions[name]["status"] = "canceled"
        return self.transactions[name]

    def _new_adjustment(self, call):
        sent, total = call.fields, WITH_TAX
        assert sent["action"] == "refund" and ("items" in sent) == (sent["type"] == "partial")
        for item in sent.get("items", ()):
            assert item["item_id"] == f"itm_{sent['transaction_id']}"
            assert isinstance(item["amount"], str) and item["type"] == "partial"
            total = int(item["amount"])
        return self._adjust(sent["transaction_id"], total, sent["reason"], "refund")

    def _adjust(self, name, total, reason, action):
        made = {"id": self.new_id("adj_"), "action": action, "status": self.refund_status}
        made |= {"transaction_id": name, "reason": reason, "totals": {"total": str(total)}}
        self.adjustments.append(made | {"subscription_id": self.subscription["id"]})
        return self.adjustments[-1]

    def _adjustments(self, call):
        return [
            a for a in self.adjustments if a["transaction_id"] == call.fields.get("transaction_id")
        ]

    def _subscriptions(self, _call):
        return [self.subscription] if self.subscription else []

    def _subscription(self, _call, name):
        assert name == self.subscription["id"]
        return self.subscription

    def _end(self, call, name):
        if call.fields["effective_from"] == "immediately":
            self._subscription(call, name)["status"] = "canceled"
        else:
            self._subscription(call, name)["scheduled_change"] = {"action": "cancel"}
        return self.subscription
