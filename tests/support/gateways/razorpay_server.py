import hashlib
import hmac
import json
from base64 import b64encode
from types import MappingProxyType

from tests.support.gateways.loopback import Loopback, Refused


class RazorpayServer(Loopback):
    provider, setting = "razorpay", "SHOP_RAZORPAY_URL"
    keys = MappingProxyType(
        {"key_id": "rzp_test_loopback", "key_secret": "secret-1", "webhook_secret": "hook-1"}
    )
    starting, asking = "POST /v1/payment_links$", "GET /v1/payment_links/"
    refunding = "POST /v1/payments/.*/refund"
    routes = (
        ("POST /v1/payment_links", "_new_link"),
        ("GET /v1/payment_links", "_links"),
        (r"GET /v1/payment_links/(\w+)", "_link"),
        (r"POST /v1/payment_links/(\w+)/cancel", "_cancel"),
        (r"GET /v1/orders/order_(\w+)/payments", "_payments"),
        (r"POST /v1/payments/(\w+)/refund", "_new_refund"),
        (r"GET /v1/payments/(\w+)/refunds", "_refunds"),
        ("GET /v1/disputes", "_disputes"),
    )

    def __init__(self):
        self.links, self.payments, self.refunds, self.disputes = {}, {}, [], []
        self.refund_status, self._replays = "processed", {}

    def pay(self, reference):
        """The customer pays. Gives the address that their browser goes to."""
        link = self.links[reference]
        assert link["status"] == "created"
        paid = {"payment_id": self._try(link, "captured")["id"], "status": "captured"}
        link.update(status="paid", amount_paid=link["amount"], payments=[paid])
        return f"{link['callback_url']}?razorpay_payment_link_status=paid"

    def decline(self, reference):
        self._try(self.links[reference], "failed")
        return self.links[reference]["callback_url"]

    def confirm_late(self):
        """The bank says that the last payment, which had failed, went through after all."""
        list(self.payments.values())[-1]["status"] = "captured"

    def refund_in_dashboard(self, attempt, amount):
        return self._refund(attempt.transaction_id, amount, [])

    def dispute(self, attempt, amount, due_by, status="open"):
        made = {"id": self.new_id("disp_"), "payment_id": attempt.transaction_id, "amount": amount}
        self.disputes.append(made | {"status": status, "respond_by": int(due_by.timestamp())})
        return self.disputes[-1]

    @property
    def refunded(self):
        return [refund["amount"] for refund in self.refunds]

    def payment_event(self, attempt, topic="payment_link.paid"):
        return self.event(topic, payment_link=self.links[attempt.reference])

    def refund_event(self, _attempt):
        return self.event("refund.processed", refund=self.refunds[-1])

    def dispute_event(self):
        return self.event("payment.dispute.created", dispute=self.disputes[-1])

    def event(self, topic, **entities):
        payload = {name: {"entity": entity} for name, entity in entities.items()}
        return json.dumps({"event": topic, "payload": payload, "created_at": self.new_id("")})

    def signed(self, body, secret=None):
        key = self.keys["webhook_secret"] if secret is None else secret
        return {
            "X-Razorpay-Signature": hmac.new(key.encode(), body.encode(), "sha256").hexdigest(),
            "x-razorpay-event-id": hashlib.sha256(body.encode()).hexdigest()[:14],
        }

    def error(self, code):
        """Too many requests has this code too."""
        return {"error": {"code": "BAD_REQUEST_ERROR", "description": code}}

    def handle(self, call):
        basic = b64encode("{key_id}:{key_secret}".format(**self.keys).encode()).decode()
        if call.headers["Authorization"] != f"Basic {basic}" or not self.keys_work:
            raise Refused(401, "Authentication failed")
        return super().handle(call)

    def _new_link(self, call):
        sent = call.fields
        assert isinstance(sent["amount"], int) and sent["amount"] >= 100
        assert len(sent["reference_id"]) <= 40 and sent["callback_method"] == "get"
        if self._links(call)["payment_links"]:
            raise Refused(400, "reference_id already exists")
        name = self.new_id("plink_")
        self.links[name] = sent | {"id": name, "status": "created", "amount_paid": 0}
        self.links[name] |= {"payments": None, "short_url": f"{self.url}/page/{name}"}
        return self.links[name]

    def _links(self, call):
        wanted = call.fields["reference_id"]
        return {"payment_links": [x for x in self.links.values() if x["reference_id"] == wanted]}

    def _link(self, _call, name):
        return self.links[name]

    def _cancel(self, _call, name):
        if self.links[name]["status"] != "created":
            raise Refused(400, "cannot be cancelled")
        self.links[name]["status"] = "cancelled"
        return self.links[name]

    def _try(self, link, status):
        name, link["order_id"] = self.new_id("pay_"), f"order_{link['id']}"
        self.payments[name] = {
            key: link[key] for key in ("amount", "currency", "order_id", "notes")
        }
        self.payments[name] |= {"id": name, "status": status}
        return self.payments[name]

    def _payments(self, _call, link):
        return {"items": [p for p in self.payments.values() if p["order_id"] == f"order_{link}"]}

    def _new_refund(self, call, name):
        key, sent = call.headers["X-Refund-Idempotency"], call.fields
        assert len(key) >= 10
        if key not in self._replays:
            self._replays[key] = sent, self._refund(name, sent["amount"], sent["notes"])
        assert self._replays[key][0] == sent, "a key came back with another body"
        return self._replays[key][1]

    def _refund(self, name, amount, notes):
        earlier = sum(each["amount"] for each in self.refunds if each["payment_id"] == name)
        if amount + earlier > self.payments[name]["amount"]:
            raise Refused(400, "more than was captured")
        made = {"id": self.new_id("rfnd_"), "payment_id": name, "amount": amount, "notes": notes}
        self.refunds.append(made | {"status": self.refund_status})
        return self.refunds[-1]

    def _refunds(self, call, name):
        return _page(call, [each for each in self.refunds if each["payment_id"] == name])

    def _disputes(self, call):
        return _page(call, self.disputes)


def _page(call, items):
    skip = int(call.fields.get("skip", 0))
    return {"items": items[::-1][skip : skip + min(int(call.fields.get("count", 10)), 100)]}
