import re
from decimal import Decimal
from types import MappingProxyType

from tests.support.gateways.loopback import Loopback, Refused

_BASE = "POST /v1.2.0-beta/tokenized/checkout"


class BkashServer(Loopback):
    provider, setting = "bkash_checkout", "SHOP_BKASH_URL"
    keys = MappingProxyType(
        {"app_key": "key-1", "app_secret": "secret-1", "username": "user-1", "password": "word-1"}
    )
    starting, asking, refunding = "/create", "/execute|/payment/status", "/payment/refund"
    routes = (
        (f"{_BASE}/token/grant", "_grant"),
        (f"{_BASE}/create", "_create"),
        (f"{_BASE}/execute", "_execute"),
        (f"{_BASE}/payment/status", "_status"),
        (f"{_BASE}/payment/refund", "_refund"),
    )

    def __init__(self):
        self.payments, self.refunds, self.tokens, self.execute_error = {}, [], set(), None

    def pay(self, reference):
        """The customer approves. Gives the address that their browser goes to."""
        self.payments[reference]["approved"] = True
        return f"{self.payments[reference]['back']}?paymentID={reference}&status=success"

    def decline(self, reference):
        return f"{self.payments[reference]['back']}?paymentID={reference}&status=failure"

    def refund_in_dashboard(self, attempt, amount):
        return self._give_back(attempt.reference, str(Decimal(amount) / 100))

    @property
    def refunded(self):
        return [int(Decimal(refund["amount"]) * 100) for refund in self.refunds]

    def error(self, code):
        return {"message": code}

    def handle(self, call):
        if not call.line.endswith("/grant"):
            assert call.headers["X-App-Key"] == self.keys["app_key"]
            if call.headers["Authorization"] not in self.tokens or not self.keys_work:
                raise Refused(401, "Unauthorized")
        return super().handle(call)

    def _grant(self, call):
        if (
            call.fields | {n: call.headers[n] for n in ("username", "password")} != self.keys
            or not self.keys_work
        ):
            return {"statusCode": "2001", "statusMessage": "Invalid App Key"}
        self.tokens.add(token := self.new_id("token"))
        return {"statusCode": "0000", "id_token": token, "expires_in": 3600}

    def _create(self, call):
        sent = call.fields
        assert (sent["mode"], sent["currency"], sent["intent"]) == ("0011", "BDT", "sale")
        assert re.fullmatch(r"\d+\.\d\d", sent["amount"]) and sent["payerReference"]
        name = self.new_id("TR0011")
        self.payments[name] = {"statusCode": "0000", "transactionStatus": "Initiated"}
        self.payments[name] |= {n: sent[n] for n in ("amount", "currency", "merchantInvoiceNumber")}
        self.payments[name] |= {"paymentID": name, "back": sent["callbackURL"]}
        return self.payments[name] | {"bkashURL": f"{self.url}/page/{name}"}

    def _execute(self, call):
        payment = self.payments[call.fields["paymentID"]]
        code = self.execute_error if payment.get("approved") else "2056"
        # A payment id is good for one execution, however that went.
        code, payment["executed"] = "2117" if payment.get("executed") else code, True
        if code := "2062" if "trxID" in payment else code:
            return {"statusCode": code, "statusMessage": "Not executed"}
        payment.update(transactionStatus="Completed", trxID=self.new_id("BKA1"))
        return payment

    def _status(self, call):
        return self.payments[call.fields["paymentID"]]

    def _refund(self, call):
        sent = call.fields
        assert sent["trxID"] == self.payments[sent["paymentID"]]["trxID"]
        if "amount" in sent:
            assert re.fullmatch(r"\d+\.\d\d", sent["amount"]) and sent["sku"] and sent["reason"]
            return self._give_back(sent["paymentID"], sent["amount"])
        made = [refund for refund in self.refunds if refund["paymentID"] == sent["paymentID"]]
        return made[-1] if made else {"statusCode": "2002", "statusMessage": "No refund"}

    def _give_back(self, name, amount):
        refund = {"paymentID": name, "refundTrxID": self.new_id("BKR1"), "amount": amount}
        self.refunds.append(refund | {"transactionStatus": "Completed", "currency": "BDT"})
        return self.refunds[-1]
