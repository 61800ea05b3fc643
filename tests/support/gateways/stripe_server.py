import hashlib
import hmac
import json
from copy import deepcopy
from time import time
from types import MappingProxyType

from tests.support.gateways.loopback import Loopback, Refused

_TAKEN = ("needs_response", "under_review", "lost")


class StripeServer(Loopback):
    provider, setting = "stripe", "SHOP_STRIPE_URL"
    keys = MappingProxyType({"secret_key": "sk_test_loopback", "webhook_secret": "whsec_loopback"})
    starting, asking, refunding = "POST /v1/checkout/sessions$", "GET /v1/", "POST /v1/refunds"
    routes = (
        ("POST /v1/checkout/sessions", "_new_session"),
        (r"GET /v1/checkout/sessions/(\w+)", "_session"),
        (r"POST /v1/checkout/sessions/(\w+)/expire", "_expire"),
        ("POST /v1/payment_intents", "_new_intent"),
        ("GET /v1/payment_intents", "_no_intents"),
        (r"GET /v1/payment_intents/(\w+)", "_intent"),
        (r"POST /v1/payment_intents/(\w+)/confirm", "_confirm"),
        (r"POST /v1/payment_intents/(\w+)/cancel", "_cancel"),
        (r"POST /v1/payment_methods/(\w+)/detach", "_detach"),
        ("POST /v1/refunds", "_new_refund"),
        ("GET /v1/refunds", "_refunds"),
        ("GET /v1/disputes", "_disputes"),
        ("GET /v1/checkout/sessions", "_no_intents"),
    )

    def __init__(self):
        self.sessions, self.intents, self.refunds, self.cards = {}, {}, [], {}
        self.saved_card_error, self.refund_status, self._replays = None, "succeeded", {}
        self.disputes, self.card_country = [], "NL"

    def pay(self, reference, status="succeeded"):
        """The customer pays. Gives the address that their browser goes to."""
        session = self.sessions.get(reference)
        assert not session or session["status"] == "open"
        intent = self._intent_of(reference)
        assert intent["status"] != "canceled"
        intent.update(status=status, amount_received=intent["amount"], last_payment_error=None)
        if session is None:
            return None
        session["status"] = "complete"
        if session["sent"].get("payment_intent_data[setup_future_usage]") == "off_session":
            assert session["sent"]["customer_creation"] == "always"
            intent.update(customer=self.new_id("cus_"), payment_method=self.new_id("pm_"))
            self.cards[intent["payment_method"]] = intent["customer"]
        return session["sent"]["success_url"]

    def decline(self, reference):
        self._intent_of(reference)["last_payment_error"] = {"code": "card_declined"}
        return self.sessions.get(reference, {}).get("sent", {}).get("cancel_url")

    def refund_in_dashboard(self, attempt, amount):
        return self._refund(attempt.transaction_id, amount, {})

    def dispute(self, attempt, amount, due_by, status="needs_response"):
        made = {"id": self.new_id("dp_"), "object": "dispute", "status": status, "amount": amount}
        made |= {"payment_intent": attempt.transaction_id, "currency": attempt.currency.lower()}
        self.disputes.append(made | {"evidence_details": {"due_by": int(due_by.timestamp())}})
        return self.disputes[-1]

    def dispute_event(self):
        return self.event("charge.dispute.updated", self.disputes[-1])

    @property
    def refunded(self):
        return [refund["amount"] for refund in self.refunds]

    def payment_event(self, attempt, topic="checkout.session.completed"):
        return self.event(topic, {"id": attempt.reference, "metadata": {"attempt": attempt.uid}})

    def refund_event(self, _attempt):
        return self.event("refund.updated", self.refunds[-1])

    def event(self, topic, subject):
        return json.dumps({"id": self.new_id("evt_"), "type": topic, "data": {"object": subject}})

    def signed(self, body, secret=None, age=0):
        at, key = int(time()) - age, self.keys["webhook_secret"] if secret is None else secret
        digest = hmac.new(key.encode(), f"{at}.{body}".encode(), hashlib.sha256).hexdigest()
        return {"Stripe-Signature": f"t={at},v1={digest}"}

    def error(self, code):
        kind = "card_error" if code == "card_declined" else "invalid_request_error"
        return {"error": {"type": kind, "code": code, "message": code}}

    def handle(self, call):
        if call.line.startswith("GET /page/"):
            back = self.pay(call.line.rpartition("/")[2])
            return "text/html", f'<a href="{back}">Paid at the stand-in</a>'
        if not call.line.endswith(".ico"):
            if call.headers["Authorization"] != f"Bearer {self.keys['secret_key']}":
                raise Refused(401, "invalid_key")
            if not self.keys_work:
                raise Refused(403, "account_invalid")
            assert "X-Stripe-Client-Telemetry" not in call.headers
            assert "telemetry_id" not in call.headers["X-Stripe-Client-User-Agent"]
            assert not any(name.startswith("payment_method_types") for name in call.fields)
        if not call.line.startswith("POST"):
            return super().handle(call)
        key = call.headers["Idempotency-Key"]
        if key not in self._replays:
            self._replays[key] = call.fields, deepcopy(super().handle(call))
        assert self._replays[key][0] == call.fields, "a key came back with other parameters"
        return self._replays[key][1]

    def _new_session(self, call):
        assert call.fields["mode"] == "payment"
        assert call.headers["Idempotency-Key"].startswith("start-")
        # Managed Payments is on by default here, and the shop's line has no tax code.
        if call.fields.get("managed_payments[enabled]") != "false":
            raise Refused(400, "tax_code_required")
        name = self.new_id("cs_test_")
        self.sessions[name] = {
            "id": name,
            "object": "checkout.session",
            "status": "open",
            "url": f"{self.url}/page/{name}",
            "payment_intent": None,
            "sent": call.fields,
        }
        return self.sessions[name]

    def _session(self, call, name):
        assert call.fields == {"expand[0]": "payment_intent.payment_method"}
        session = deepcopy(self.sessions[name])
        if session["payment_intent"]:
            intent = session["payment_intent"] = deepcopy(self.intents[session["payment_intent"]])
            card = {"brand": "visa", "last4": "4242", "country": self.card_country}
            intent["payment_method"] = {"id": intent.get("payment_method", "pm_0"), "card": card}
        return session

    def _expire(self, _call, name):
        if self.sessions[name]["status"] != "open":
            raise Refused(400, "session_not_open")
        self.sessions[name]["status"] = "expired"
        return self.sessions[name]

    def _intent_of(self, reference):
        if (session := self.sessions.get(reference)) is None:
            return self.intents[reference]
        if not session["payment_intent"]:
            sent, price = session["sent"], "line_items[0][price_data]"
            uid = sent["payment_intent_data[metadata][attempt]"]
            made = self._make_intent(sent[f"{price}[unit_amount]"], sent[f"{price}[currency]"], uid)
            session["payment_intent"] = made["id"]
        return self.intents[session["payment_intent"]]

    def _make_intent(self, amount, currency, attempt_uid):
        assert currency.islower()
        name = self.new_id("pi_")
        self.intents[name] = {
            "id": name,
            "object": "payment_intent",
            "status": "requires_payment_method",
            "amount": int(amount),
            "amount_received": 0,
            "currency": currency,
            "client_secret": f"{name}_secret_1",
            "metadata": {"attempt": attempt_uid},
        }
        return self.intents[name]

    def _new_intent(self, call):
        sent = call.fields
        assert call.headers["Idempotency-Key"].startswith("start-") and "confirm" not in sent
        if (card := sent.get("payment_method")) and self.cards.get(card) != sent["customer"]:
            raise Refused(400, "resource_missing")
        intent = self._make_intent(sent["amount"], sent["currency"], sent["metadata[attempt]"])
        if card:
            intent["status"] = "requires_confirmation"
        return intent

    def _no_intents(self, _call):
        return {"object": "list", "data": [], "has_more": False}

    def _intent(self, _call, name):
        return self.intents[name]

    def _confirm(self, call, name):
        intent = self.intents[name]
        assert call.fields == {"off_session": "true"}
        assert intent["status"] == "requires_confirmation", "charged twice"
        if code := self.saved_card_error:
            intent.update(status="requires_payment_method", last_payment_error={"code": code})
            raise Refused(402, code)
        self.pay(name)
        return intent

    def _cancel(self, _call, name):
        if self.intents[name]["status"] in ("succeeded", "canceled", "processing"):
            raise Refused(400, "payment_intent_unexpected_state")
        self.intents[name]["status"] = "canceled"
        return self.intents[name]

    def _detach(self, _call, name):
        del self.cards[name]
        return {"id": name, "object": "payment_method"}

    def _new_refund(self, call):
        sent = call.fields
        assert call.headers["Idempotency-Key"] == f"refund-{sent['metadata[refund]']}"
        ours = {"refund": sent["metadata[refund]"]}
        return self._refund(sent["payment_intent"], int(sent["amount"]), ours)

    def _refund(self, name, amount, metadata):
        intent = self.intents[name]
        if any(d["payment_intent"] == name and d["status"] in _TAKEN for d in self.disputes):
            raise Refused(400, "charge_disputed")
        earlier = (r for r in self.refunds if r["payment_intent"] == name)
        if amount + sum(r["amount"] for r in earlier) > intent["amount_received"]:
            raise Refused(400, "amount_too_large")
        refund = {"id": self.new_id("re_"), "object": "refund", "payment_intent": name}
        refund |= {"amount": amount, "currency": intent["currency"], "metadata": metadata}
        self.refunds.append(refund | {"status": self.refund_status})
        return self.refunds[-1]

    def _refunds(self, call):
        found = [
            r for r in self.refunds if r["payment_intent"] == call.fields.get("payment_intent")
        ]
        return {"object": "list", "data": found[::-1], "has_more": False, "url": "/v1/refunds"}

    def _disputes(self, call):
        found = [
            d for d in self.disputes if d["payment_intent"] == call.fields.get("payment_intent")
        ]
        return {"object": "list", "data": found, "has_more": False, "url": "/v1/disputes"}
