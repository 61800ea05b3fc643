"""Razorpay's payment links, and the payments, refunds and disputes behind them."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import count
from typing import Any

import razorpay
import requests
from razorpay.errors import BadRequestError, GatewayError, ServerError, SignatureVerificationError

from shop.core.money import Money
from shop.core.settings import settings
from shop.payments.declaration import WEBHOOK_SECRET
from shop.payments.gateways.addresses import base_address, return_address
from shop.payments.gateways.attempts import Attempt
from shop.payments.gateways.disputes import DisputeStatus
from shop.payments.gateways.events import Notice
from shop.payments.gateways.interface import (
    BadWebhook,
    Captured,
    Disputed,
    Gateway,
    GatewayDown,
    GatewayRefused,
    KeysRefused,
    Returned,
    Started,
    Unpaid,
)
from shop.payments.gateways.payouts import Payout, PayoutStatus
from shop.shops.current import current_shop

_PAGE = 100
_REFUND_STATUS = {"processed": PayoutStatus.DONE, "failed": PayoutStatus.FAILED}
_DISPUTE_STATUS = {
    "won": DisputeStatus.WON,
    "closed": DisputeStatus.WON,
    "lost": DisputeStatus.LOST,
}


class _Session(requests.Session):
    """The SDK sets no timeout, and its errors lose the status that tells a refusal from a fault."""

    def request(self, *arguments: Any, **options: Any) -> requests.Response:
        options |= {"timeout": settings().gateway_seconds, "allow_redirects": False}
        try:
            response = super().request(*arguments, **options)
        except requests.RequestException as error:
            raise GatewayDown(f"Razorpay: {type(error).__name__}") from None
        status = response.status_code
        if status in (401, 403):
            raise KeysRefused("Razorpay does not accept these keys.")
        if status in (409, 429) or status >= 500:
            raise GatewayDown(f"Razorpay: HTTP {status}", may_have_acted=status != 429)
        return response


class RazorpayGateway(Gateway):
    # A bank can confirm a payment this long after it seemed to fail.
    confirms_late = timedelta(days=3)

    def __init__(self, keys: Mapping[str, str]) -> None:
        self._keys = keys

    @contextmanager
    def _api(self) -> Iterator[Any]:
        address = base_address("razorpay", "https://api.razorpay.com")
        auth = (self._keys["key_id"], self._keys["key_secret"])
        with _Session() as session:
            try:
                yield razorpay.Client(session, auth, base_url=address)  # type: ignore[no-untyped-call]
            except BadRequestError as error:
                raise GatewayRefused(f"Razorpay: {error}") from None
            except (GatewayError, ServerError, LookupError, ValueError, TypeError):
                raise GatewayDown("Razorpay's answer could not be read.") from None

    def check(self) -> None:
        with self._api() as api:
            api.payment_link.all({"reference_id": "connection-test"})

    def start(self, attempt: Attempt) -> Started:
        order = attempt.order
        fields = {
            "amount": attempt.amount,
            "currency": attempt.currency,
            "accept_partial": False,
            "description": f"{current_shop().name} {order.label}",
            "reference_id": attempt.uid,
            "callback_url": return_address(attempt),
            "callback_method": "get",
            "notify": {"sms": False, "email": False},
            "notes": {"attempt": attempt.uid, "order": order.number},
        }
        with self._api() as api:
            try:
                link = api.payment_link.create(fields)
            except BadRequestError:
                # A reference is refused the second time, so the link may be there already.
                made = api.payment_link.all({"reference_id": attempt.uid})["payment_links"]
                if not made:
                    raise
                link = made[0]
            return Started(link["id"], url=link["short_url"])

    def ask(self, attempt: Attempt) -> Captured | Unpaid:
        with self._api() as api:
            link = api.payment_link.fetch(attempt.reference)
            if link["status"] == "paid" and (captured := link.get("payments")):
                amount = Money(link["amount_paid"], link["currency"])
                return Captured(captured[0]["payment_id"], amount, link["reference_id"])
            # The link lists no declined or late payment. The order behind it does.
            tries = api.order.payments(link["order_id"])["items"] if link.get("order_id") else []
            for payment in tries:
                if payment["status"] == "captured":
                    amount = Money(payment["amount"], payment["currency"])
                    return Captured(payment["id"], amount, link["reference_id"])
            seen = {payment["status"] for payment in tries}
            if link["status"] == "paid" or "authorized" in seen:
                return Unpaid.PROCESSING
            if link["status"] in ("expired", "cancelled"):
                return Unpaid.LAPSED
            return Unpaid.DECLINED if "failed" in seen else Unpaid.WAITING

    def cancel(self, attempt: Attempt) -> None:
        with self._api() as api:
            api.payment_link.cancel(attempt.reference)

    def refund(self, payout: Payout) -> Returned:
        refund = payout.refund
        fields = {"amount": refund.amount, "notes": {"refund": refund.uid}}
        once = {"X-Refund-Idempotency": refund.uid}
        with self._api() as api:
            return _returned(
                api.payment.refund(payout.attempt.transaction_id, fields, headers=once)
            )

    def refunds_of(self, attempt: Attempt) -> list[Returned]:
        with self._api() as api:
            found = _every(partial(api.payment.fetch_multiple_refund, attempt.transaction_id))
            return [_returned(refund) for refund in found][::-1]

    def disputes_of(self, attempt: Attempt) -> list[Disputed]:
        with self._api() as api:
            found = _every(api.dispute.all)
            return [_disputed(d) for d in found if d["payment_id"] == attempt.transaction_id]

    def read_webhook(self, body: bytes, headers: Mapping[str, str]) -> Notice | None:
        # The SDK would verify with an empty secret.
        if not (secret := self._keys.get(WEBHOOK_SECRET)):
            raise BadWebhook
        signature = headers.get("X-Razorpay-Signature", "")
        event_id = headers.get("X-Razorpay-Event-Id") or hashlib.sha256(body).hexdigest()
        try:
            utility: Any = razorpay.Utility()  # type: ignore[no-untyped-call]
            utility.verify_webhook_signature(body.decode(), signature, secret)
            return _notice(event_id[:100], json.loads(body))
        except (SignatureVerificationError, ValueError, LookupError, TypeError, AttributeError):
            raise BadWebhook from None


def _every(page: Callable[[dict[str, int]], Any]) -> Iterator[dict[str, Any]]:
    """A list gives ten unless it is asked for more."""
    for skip in count(0, _PAGE):
        yield from (items := page({"count": _PAGE, "skip": skip})["items"])
        if len(items) < _PAGE:
            return


def _note(entity: dict[str, Any], name: str) -> str:
    """Notes that are empty come as a list."""
    return str((entity.get("notes") or {}).get(name, ""))


def _returned(refund: dict[str, Any]) -> Returned:
    status = _REFUND_STATUS.get(refund["status"], PayoutStatus.PENDING)
    return Returned(refund["id"], refund["amount"], status, _note(refund, "refund"))


def _disputed(dispute: dict[str, Any]) -> Disputed:
    due_by = dispute.get("respond_by") if dispute["status"] == "open" else None
    return Disputed(
        dispute["id"],
        dispute["amount"],
        _DISPUTE_STATUS.get(dispute["status"], DisputeStatus.OPEN),
        datetime.fromtimestamp(due_by, UTC) if due_by else None,
    )


def _notice(event_id: str, event: dict[str, Any]) -> Notice | None:
    topic, about = event["event"], event["payload"]
    if topic.startswith("payment_link."):
        link = about["payment_link"]["entity"]
        return Notice(event_id, topic, link["id"], link.get("reference_id") or "")
    if topic.startswith(("refund.", "payment.dispute.")):
        subject = about.get("refund") or about["dispute"]
        return Notice(event_id, topic, subject["entity"]["payment_id"], about_refund=True)
    if topic.startswith("payment."):
        payment = about["payment"]["entity"]
        return Notice(event_id, topic, payment["id"], _note(payment, "attempt"))
    return None
