"""bKash tokenized checkout. No money moves until the shop executes an approved payment."""

import hashlib
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import requests

from shop.core.money import Money
from shop.core.settings import settings
from shop.payments.declaration import SANDBOX
from shop.payments.gateways.addresses import base_address, return_address
from shop.payments.gateways.attempts import Attempt
from shop.payments.gateways.bkash.tokens import shared_token
from shop.payments.gateways.interface import (
    Captured,
    Gateway,
    GatewayDown,
    GatewayRefused,
    KeysRefused,
    Returned,
    Started,
    Unpaid,
)
from shop.payments.gateways.payouts import Payout, PayoutStatus

_SUCCESS = "0000"
_SYSTEM_FAULTS = ("503", "9999")
_ENDED = {
    "Failed": Unpaid.FAILED,
    "Declined": Unpaid.FAILED,
    "Cancelled": Unpaid.LAPSED,
    "Expired": Unpaid.LAPSED,
}


class BkashGateway(Gateway):
    shop_captures = True
    refunds_repeat = False
    # A payment id lasts this long, and an execution that was given up may yet finish.
    confirms_late = timedelta(hours=24)

    def __init__(self, keys: Mapping[str, str]) -> None:
        self._keys = keys

    def check(self) -> None:
        self._token()

    def start(self, attempt: Attempt) -> Started:
        made = self._call(
            "create",
            mode="0011",
            payerReference=attempt.order.reference,
            callbackURL=return_address(attempt),
            amount=str(attempt.money),
            currency=attempt.currency,
            intent="sale",
            merchantInvoiceNumber=attempt.uid,
        )
        return Started(_text(made, "paymentID"), url=_text(made, "bkashURL"))

    def ask(self, attempt: Attempt) -> Captured | Unpaid:
        return _outcome(self._call("payment/status", paymentID=attempt.reference), attempt)

    def capture(self, attempt: Attempt) -> Captured | Unpaid:
        try:
            return _outcome(self._call("execute", paymentID=attempt.reference), attempt)
        except GatewayDown as error:
            outcome = self.ask(attempt)
            if outcome is not Unpaid.WAITING:
                return outcome
            # A payment id is good for one execution, so it is spent if that reached bKash.
            is_spent = error.may_have_acted or isinstance(error, GatewayRefused)
            return Unpaid.FAILED if is_spent else Unpaid.PROCESSING

    def refund(self, payout: Payout) -> Returned:
        attempt, refund = payout.attempt, payout.refund
        made = self._call(
            "payment/refund",
            paymentID=attempt.reference,
            trxID=attempt.transaction_id,
            amount=str(Money(refund.amount, refund.currency)),
            sku=attempt.order.reference,
            reason=refund.reason[:255],
        )
        if made.get("transactionStatus") != "Completed":
            raise GatewayDown("bKash did not say that the refund is complete.")
        return Returned(_text(made, "refundTrxID"), refund.amount, PayoutStatus.DONE, refund.uid)

    def refunds_of(self, attempt: Attempt) -> list[Returned]:
        """Without an amount, the refund call reports the payment's refund, if it has one."""
        ids = {"paymentID": attempt.reference, "trxID": attempt.transaction_id}
        try:
            found = self._call("payment/refund", **ids)
        except GatewayRefused:
            return []
        if found.get("transactionStatus") != "Completed" or not found.get("refundTrxID"):
            return []
        return [Returned(found["refundTrxID"], _amount(found).minor, PayoutStatus.DONE)]

    def _call(self, path: str, **fields: Any) -> dict[str, Any]:
        def using(token: str) -> dict[str, Any]:
            headers = {"Authorization": token, "X-App-Key": self._keys["app_key"]}
            return self._post(path, headers, fields)

        token = self._token()
        try:
            return using(token)
        except KeysRefused:
            return using(self._token(rejected=token))

    def _token(self, rejected: str = "") -> str:
        used = sorted((name, value) for name, value in self._keys.items() if value)
        digest = hashlib.sha256(f"{settings().secret_key}{used}".encode()).hexdigest()
        return shared_token(digest, self._grant, rejected=rejected)

    def _grant(self) -> tuple[str, int]:
        headers = {name: self._keys[name] for name in ("username", "password")}
        fields = {name: self._keys[name] for name in ("app_key", "app_secret")}
        try:
            granted = self._post("token/grant", headers, fields)
        except GatewayRefused as refused:
            raise KeysRefused(refused.detail) from None
        if not granted.get("id_token"):
            raise KeysRefused("bKash does not accept these keys.")
        return granted["id_token"], int(granted.get("expires_in") or 3600)

    def _post(self, path: str, headers: dict[str, str], fields: dict[str, Any]) -> dict[str, Any]:
        host = f"https://tokenized.{'sandbox' if self._keys.get(SANDBOX) else 'pay'}.bka.sh"
        try:
            response = requests.post(
                f"{base_address('bkash', host)}/v1.2.0-beta/tokenized/checkout/{path}",
                json=fields,
                headers={"Accept": "application/json", **headers},
                timeout=float(settings().slow_gateway_seconds),
                allow_redirects=False,
            )
            status = response.status_code
            if status in (401, 403):
                raise KeysRefused("bKash does not accept these keys.")
            if status == 429 or status >= 500:
                raise GatewayDown(f"bKash: HTTP {status}", may_have_acted=status != 429)
            answer = dict(response.json())
            if status != 200:
                answer.setdefault("errorCode", f"HTTP {status}")
        except (requests.RequestException, ValueError, TypeError) as error:
            raise GatewayDown(f"bKash: {type(error).__name__}") from None
        code = str(answer.get("errorCode") or answer.get("statusCode") or _SUCCESS)
        detail = f"bKash {code}: {answer.get('errorMessage') or answer.get('statusMessage')}"
        if code in _SYSTEM_FAULTS:
            raise GatewayDown(detail)
        if code != _SUCCESS:
            raise GatewayRefused(detail, code=code)
        return answer


def _text(answer: dict[str, Any], name: str) -> str:
    if not answer.get(name):
        raise GatewayDown(f"bKash's answer has no {name}.")
    return str(answer[name])


def _amount(answer: dict[str, Any]) -> Money:
    try:
        return Money.parse(_text(answer, "amount"), answer.get("currency") or "BDT")
    except ValueError:
        raise GatewayDown("bKash's amount could not be read.") from None


def _outcome(answer: dict[str, Any], attempt: Attempt) -> Captured | Unpaid:
    """A success code alone is not a payment."""
    status = answer.get("transactionStatus", "")
    if status != "Completed":
        return _ENDED.get(status, Unpaid.WAITING)
    # The answer is about the payment id that was asked for, with or without our own number.
    invoice = answer.get("merchantInvoiceNumber") or answer.get("merchantInvoice") or attempt.uid
    return Captured(_text(answer, "trxID"), _amount(answer), invoice)
