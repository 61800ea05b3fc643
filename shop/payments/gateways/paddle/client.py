"""Paddle's transactions, adjustments and subscriptions.

Paddle may add tax and change the currency. The shop's books keep the plan's price, so refunds are
converted in proportion.
"""

import json
import re
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from fractions import Fraction
from types import SimpleNamespace
from typing import Any, cast

from paddle_billing.Client import Client
from paddle_billing.Environment import Environment
from paddle_billing.Notifications.PaddleSignature import PaddleSignature
from paddle_billing.Notifications.Secret import Secret
from paddle_billing.Options import Options
from requests import RequestException

from shop.core import clock
from shop.core.money import Money, round_half_up
from shop.core.settings import settings
from shop.payments.declaration import SANDBOX, WEBHOOK_SECRET
from shop.payments.gateways.addresses import base_address
from shop.payments.gateways.attempts import Attempt
from shop.payments.gateways.disputes import DisputeStatus
from shop.payments.gateways.events import Notice
from shop.payments.gateways.interface import (
    BadWebhook,
    Billing,
    Captured,
    Consent,
    Disputed,
    Gateway,
    GatewayDown,
    GatewayRefused,
    KeysRefused,
    Returned,
    Started,
    Unpaid,
)
from shop.payments.gateways.mandates import Mandate, MandateStatus
from shop.payments.gateways.paddle.page import paddle_page
from shop.payments.gateways.payouts import Payout, PayoutStatus

# The SDK allows five seconds, which a clock slightly off would fail. A replay changes nothing.
_WEBHOOK_SECONDS = 300
# Adjustments have no field for our own id, so it ends the reason.
_OUR_REFUND = re.compile(r"\[([0-9a-f]{24})\]$")
_REFUND_STATUS = {"approved": PayoutStatus.DONE, "pending_approval": PayoutStatus.PENDING}
_DISPUTES = {"chargeback": DisputeStatus.LOST, "chargeback_warning": DisputeStatus.WARNING}
_UNPAID = {"canceled": Unpaid.LAPSED, "paid": Unpaid.PROCESSING}


class PaddleGateway(Gateway):
    """Reads answers as plain JSON: the SDK's entities raise on any field that they miss."""

    def __init__(self, keys: Mapping[str, str]) -> None:
        self._keys = keys

    @contextmanager
    def _api(self) -> Iterator[Client]:
        live = Environment.SANDBOX if self._keys.get(SANDBOX) else Environment.PRODUCTION
        place = SimpleNamespace(base_url=base_address("paddle", live.base_url))
        client = Client(
            self._keys["api_key"],
            Options(cast(Environment, place)),
            retry_count=0,
            timeout=settings().gateway_seconds,
        )
        try:
            yield client
        except RequestException as error:
            status = 500 if error.response is None else error.response.status_code
            if status in (401, 403):
                detail = "Paddle does not accept this API key. It may have expired."
                raise KeysRefused(detail, for_this_call=status == 403) from None
            if status == 429 or status >= 500:
                detail = f"Paddle: {type(error).__name__}"
                raise GatewayDown(detail, may_have_acted=status != 429) from None
            raise GatewayRefused(str(error)) from None
        except (LookupError, ValueError, TypeError):
            raise GatewayDown("Paddle's answer could not be read.") from None
        finally:
            client.client.close()

    def check(self) -> None:
        with self._api() as api:
            api.get_raw("/transactions", {"per_page": "1"})
        # A key may lack these. Any other answer shows that it has them.
        with suppress(GatewayRefused), self._api() as api:
            for needed in ("/subscriptions", "/adjustments"):
                api.get_raw(needed, {"per_page": "1"})

    def start(self, attempt: Attempt) -> Started:
        fields: dict[str, Any] = {
            "items": [{"price_id": attempt.price_id, "quantity": 1}],
            "custom_data": {"attempt": attempt.uid},
            "checkout": {"url": paddle_page()},
        }
        with self._api() as api:
            made = api.post_raw("/transactions", fields).json()["data"]
            price = made["items"][0]["price"]
            listed = [price, *(price.get("unit_price_overrides") or ())]
            if attempt.money not in map(_unit_price, listed):
                raise GatewayRefused(f"{attempt.price_id} has another amount at Paddle.")
            return Started(made["id"], url=f"{paddle_page()}?_ptxn={made['id']}")

    def ask(self, attempt: Attempt) -> Captured | Unpaid:
        with self._api() as api:
            found = _transaction(api, attempt)
            if found["status"] == "completed":
                return _captured(found, attempt.money, attempt.uid)
            if found["status"] in _UNPAID:
                return _UNPAID[found["status"]]
            failed = any(each["status"] == "error" for each in found.get("payments") or ())
            return Unpaid.DECLINED if failed else Unpaid.WAITING

    def cancel(self, attempt: Attempt) -> None:
        with self._api() as api:
            api.patch_raw(f"/transactions/{attempt.reference}", {"status": "canceled"})

    def refund(self, payout: Payout) -> Returned:
        attempt, refund = payout.attempt, payout.refund
        fields: dict[str, Any] = {
            "action": "refund",
            "type": "full",
            "transaction_id": attempt.reference,
            "reason": f"{refund.reason[:200]} [{refund.uid}]",
        }
        with self._api() as api:
            details = _transaction(api, attempt)["details"]
            total = int(details["totals"]["total"])
            if refund.amount < attempt.amount:
                part = round_half_up(Fraction(total * refund.amount, attempt.amount))
                line = details["line_items"][0]["id"]
                fields["type"] = "partial"
                fields["items"] = [{"item_id": line, "type": "partial", "amount": str(part)}]
            return _returned(api.post_raw("/adjustments", fields).json()["data"], attempt, total)

    def refunds_of(self, attempt: Attempt) -> list[Returned]:
        return [returned for _found, returned in self._adjustments(attempt, ("refund",))]

    def disputes_of(self, attempt: Attempt) -> list[Disputed]:
        """Paddle takes the money at once, fights the case itself, and reverses it if it wins."""
        return [
            Disputed(
                returned.reference,
                returned.amount,
                DisputeStatus.WON
                if found["status"] in ("reversed", "rejected")
                else _DISPUTES[found["action"]],
            )
            for found, returned in self._adjustments(attempt, _DISPUTES)
        ]

    def _adjustments(
        self, attempt: Attempt, actions: Container[str]
    ) -> list[tuple[dict[str, Any], Returned]]:
        wanted = {"transaction_id": attempt.reference or "", "per_page": "50"}
        with self._api() as api:
            found = api.get_raw("/adjustments", wanted).json()["data"]
            if not (found := [a for a in found if a["action"] in actions]):
                return []
            total = int(_transaction(api, attempt)["details"]["totals"]["total"])
            return [(each, _returned(each, attempt, total)) for each in found]

    def billing_of(self, mandate: Mandate) -> Billing:
        wanted = {
            "subscription_id": mandate.reference,
            "origin": "subscription_recurring",
            "status": "completed",
            "order_by": "billed_at[DESC]",
        }
        price = Money(mandate.order.total, mandate.order.currency)
        with self._api() as api:
            found = api.get_raw(f"/subscriptions/{mandate.reference}").json()["data"]
            paid = api.get_raw("/transactions", wanted).json()["data"]
            renewals = [_captured(each, price, "") for each in reversed(paid)]
            return Billing(_standing(found), _moment(found.get("next_billed_at")), renewals)

    def end_mandate(self, mandate: Mandate) -> None:
        path = f"/subscriptions/{mandate.reference}"
        with self._api() as api:
            found = api.get_raw(path).json()["data"]
            if _standing(found) is not MandateStatus.ENDED:
                when = "next_billing_period" if found["status"] == "active" else "immediately"
                api.post_raw(f"{path}/cancel", {"effective_from": when})

    def read_webhook(self, body: bytes, headers: Mapping[str, str]) -> Notice | None:
        """Not through the SDK's Verifier: it takes an empty secret, and obeys TEST_MODE."""
        header, secret = headers.get("Paddle-Signature", ""), self._keys.get(WEBHOOK_SECRET)
        signature = PaddleSignature()  # type: ignore[no-untyped-call]
        try:
            age = abs(clock.now().timestamp() - signature.parse(header)[0])
            signed = secret and signature.verify(header, body.decode(), Secret(secret))
            if signed and age <= _WEBHOOK_SECONDS:
                return _notice(json.loads(body))
        except (ValueError, LookupError, TypeError, AttributeError, OverflowError):
            raise BadWebhook from None
        raise BadWebhook


def _transaction(api: Client, attempt: Attempt) -> dict[str, Any]:
    return dict(api.get_raw(f"/transactions/{attempt.reference}").json()["data"])


def _unit_price(price: dict[str, Any]) -> Money:
    return Money(int(price["unit_price"]["amount"]), price["unit_price"]["currency_code"])


def _moment(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


def _captured(found: dict[str, Any], price: Money, attempt_uid: str) -> Captured:
    """A browser can change the items and the custom data, so only what was bought counts."""
    subscription = found.get("subscription_id")
    return Captured(
        found["id"],
        price,
        attempt_uid,
        price_id=" ".join(map(_bought, found["items"])),
        consent=Consent(subscription, label="Paddle") if subscription else None,
        covers_until=_moment((found.get("billing_period") or {}).get("ends_at")),
    )


def _bought(item: dict[str, Any]) -> str:
    """More than one of a price is not the price that was offered."""
    price_id, quantity = item["price"]["id"], item.get("quantity", 1)
    return str(price_id) if quantity == 1 else f"{quantity} of {price_id}"


def _returned(adjustment: dict[str, Any], attempt: Attempt, total: int) -> Returned:
    share = Fraction(int(adjustment["totals"]["total"]), total or 1)
    ours = _OUR_REFUND.search(adjustment.get("reason") or "")
    status = _REFUND_STATUS.get(adjustment["status"], PayoutStatus.FAILED)
    amount = round_half_up(attempt.amount * share)
    return Returned(adjustment["id"], amount, status, ours[1] if ours else "")


def _standing(subscription: dict[str, Any]) -> MandateStatus:
    ending = (subscription.get("scheduled_change") or {}).get("action") == "cancel"
    if ending or subscription["status"] == "canceled":
        return MandateStatus.ENDED
    return MandateStatus.PAST_DUE if subscription["status"] == "past_due" else MandateStatus.ACTIVE


def _notice(event: dict[str, Any]) -> Notice | None:
    event_id, topic, subject = str(event["event_id"]), event["event_type"], event["data"]
    uid = str((subject.get("custom_data") or {}).get("attempt", ""))
    uid = uid if re.fullmatch("[0-9a-f]{24}", uid) else ""
    mandate = subject.get("subscription_id") or ""
    match topic.partition(".")[0]:
        case "transaction":
            return Notice(event_id, topic, subject["id"], uid, mandate)
        case "subscription":
            return Notice(event_id, topic, "", uid, subject["id"])
        case "adjustment":
            return Notice(event_id, topic, subject["transaction_id"], "", mandate, True)
    return None
