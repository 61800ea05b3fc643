"""Stripe: hosted Checkout for pages, PaymentIntents for the API and for saved cards."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import Any

import stripe

from shop.core.money import Money
from shop.core.settings import settings
from shop.payments.declaration import WEBHOOK_SECRET
from shop.payments.gateways.addresses import base_address, return_address
from shop.payments.gateways.attempts import Attempt, Flow
from shop.payments.gateways.disputes import DisputeStatus
from shop.payments.gateways.events import Notice
from shop.payments.gateways.interface import (
    BadWebhook,
    Captured,
    Consent,
    Disputed,
    Gateway,
    GatewayDown,
    GatewayRefused,
    KeysRefused,
    PaymentDisputed,
    Returned,
    Started,
    Unpaid,
)
from shop.payments.gateways.mandates import Mandate
from shop.payments.gateways.payouts import Payout, PayoutStatus
from shop.payments.gateways.stripe.amounts import from_stripe, to_stripe
from shop.shops.current import current_shop

stripe.enable_telemetry = False

_WEBHOOK_SECONDS = 300
_REFUND_STATUS = {
    "succeeded": PayoutStatus.DONE,
    "failed": PayoutStatus.FAILED,
    "canceled": PayoutStatus.FAILED,
}
_DISPUTE_STATUS = {
    "warning_needs_response": DisputeStatus.WARNING,
    "warning_under_review": DisputeStatus.WARNING,
    "warning_closed": DisputeStatus.WON,
    "prevented": DisputeStatus.WON,
    "won": DisputeStatus.WON,
    "lost": DisputeStatus.LOST,
}


class StripeGateway(Gateway):
    def __init__(self, keys: Mapping[str, str]) -> None:
        self._keys = keys

    @contextmanager
    def _api(self) -> Iterator[Any]:
        client = stripe.StripeClient(
            self._keys["secret_key"],
            base_addresses={"api": base_address("stripe", "https://api.stripe.com")},
            max_network_retries=1,
            http_client=stripe.RequestsClient(timeout=settings().gateway_seconds),
        )
        try:
            yield client.v1
        except stripe.AuthenticationError:
            # Stripe's own message quotes part of the key.
            raise KeysRefused("Stripe does not accept this secret key.") from None
        except stripe.PermissionError:
            raise KeysRefused(
                "This key lacks a permission that the shop needs.", for_this_call=True
            ) from None
        except stripe.StripeError as error:
            status = error.http_status or 500
            if status in (409, 429) or not 400 <= status < 500:
                raise GatewayDown(f"Stripe: {type(error).__name__}") from None
            refusal = PaymentDisputed if error.code == "charge_disputed" else GatewayRefused
            raise refusal(error.user_message or "", code=error.code or "") from None

    def check(self) -> None:
        with self._api() as api:
            api.payment_intents.list({"limit": 1})
        # A restricted key may lack these. Any other answer shows that it has them.
        with suppress(GatewayRefused), self._api() as api:
            for needed in (api.checkout.sessions, api.refunds, api.disputes):
                needed.list({"limit": 1})

    def start(self, attempt: Attempt) -> Started:
        # Stripe replays a failure under its key, so each round of the worker has its own.
        once = {"idempotency_key": f"start-{attempt.uid}-{attempt.tries if attempt.mandate else 0}"}
        with self._api() as api:
            if attempt.flow is Flow.PAGE:
                session = api.checkout.sessions.create(_session(attempt), once)
                return Started(session.id, url=session.url)
            intent = api.payment_intents.create(_intent(attempt), once)
            return Started(intent.id, "" if attempt.mandate else intent.client_secret)

    def ask(self, attempt: Attempt) -> Captured | Unpaid:
        with self._api() as api:
            if attempt.flow is not Flow.PAGE:
                return _outcome(api.payment_intents.retrieve(attempt.reference).to_dict())
            wanted = {"expand": ["payment_intent.payment_method"]}
            session = api.checkout.sessions.retrieve(attempt.reference, wanted).to_dict()
        if session["status"] == "expired":
            return Unpaid.LAPSED
        outcome = _outcome(intent) if (intent := session.get("payment_intent")) else Unpaid.WAITING
        if session["status"] != "complete" or isinstance(outcome, Captured):
            return outcome
        # The page is finished with, and a slow method such as a bank debit is still to report.
        return Unpaid.FAILED if outcome in (Unpaid.DECLINED, Unpaid.LAPSED) else Unpaid.PROCESSING

    def capture(self, attempt: Attempt) -> Captured | Unpaid:
        if attempt.flow is not Flow.MANDATE:
            return self.ask(attempt)
        with self._api() as api:
            intent = api.payment_intents.retrieve(attempt.reference).to_dict()
            if intent["status"] == "requires_confirmation":
                once = {"idempotency_key": f"charge-{attempt.uid}-{attempt.tries}"}
                # An intent succeeds at most once, and says for itself how the charge went.
                with suppress(stripe.CardError, stripe.InvalidRequestError):
                    api.payment_intents.confirm(attempt.reference, {"off_session": True}, once)
                intent = api.payment_intents.retrieve(attempt.reference).to_dict()
        outcome = _outcome(intent)
        # Nobody is there to try another card, or to answer their bank.
        return Unpaid.DECLINED if outcome is Unpaid.WAITING else outcome

    def cancel(self, attempt: Attempt) -> None:
        with self._api() as api:
            if attempt.flow is Flow.PAGE:
                api.checkout.sessions.expire(attempt.reference)
            else:
                api.payment_intents.cancel(attempt.reference)

    def refund(self, payout: Payout) -> Returned:
        refund = payout.refund
        fields = {
            "payment_intent": payout.attempt.transaction_id,
            "amount": to_stripe(Money(refund.amount, refund.currency)),
            "metadata": {"refund": refund.uid},
        }
        with self._api() as api:
            made = api.refunds.create(fields, {"idempotency_key": f"refund-{refund.uid}"})
        return _returned(made.to_dict())

    def refunds_of(self, attempt: Attempt) -> list[Returned]:
        with self._api() as api:
            found = api.refunds.list({"payment_intent": attempt.transaction_id, "limit": 100})
            return [_returned(refund.to_dict()) for refund in found.auto_paging_iter()][::-1]

    def disputes_of(self, attempt: Attempt) -> list[Disputed]:
        with self._api() as api:
            found = api.disputes.list({"payment_intent": attempt.transaction_id, "limit": 100})
            return [_disputed(dispute.to_dict(), attempt) for dispute in found.data]

    def end_mandate(self, mandate: Mandate) -> None:
        # A card that Stripe no longer has is as good as removed.
        with suppress(GatewayRefused), self._api() as api:
            api.payment_methods.detach(mandate.reference)

    def read_webhook(self, body: bytes, headers: Mapping[str, str]) -> Notice | None:
        try:
            stripe.WebhookSignature.verify_header(
                body,
                headers.get("Stripe-Signature"),
                self._keys.get(WEBHOOK_SECRET),
                _WEBHOOK_SECONDS,
            )
            return _notice(json.loads(body))
        except (stripe.StripeError, ValueError, LookupError, TypeError, AttributeError):
            raise BadWebhook from None


def _about(attempt: Attempt) -> dict[str, Any]:
    return {
        "description": f"{current_shop().name} {attempt.order.label}",
        "metadata": {"attempt": attempt.uid, "order": attempt.order.number},
    }


def _intent(attempt: Attempt) -> dict[str, Any]:
    fields = {"amount": to_stripe(attempt.money), "currency": attempt.currency.lower()}
    if mandate := attempt.mandate:
        fields |= {
            "customer": mandate.payer,
            "payment_method": mandate.reference,
            "allowed_payment_method_types": ["card"],
        }
    return fields | _about(attempt)


def _session(attempt: Attempt) -> dict[str, Any]:
    """One line for the whole amount: the shop has priced it, and Stripe must not again."""
    about = _about(attempt)
    price = {
        "currency": attempt.currency.lower(),
        "unit_amount": to_stripe(attempt.money),
        "product_data": {"name": about["description"]},
    }
    fields: dict[str, Any] = {
        "mode": "payment",
        "line_items": [{"quantity": 1, "price_data": price}],
        "adaptive_pricing": {"enabled": False},
        # Some accounts have it on by default, and then refuse a line with no tax code.
        "managed_payments": {"enabled": False},
        "success_url": return_address(attempt),
        "cancel_url": return_address(attempt),
        "metadata": about["metadata"],
        "payment_intent_data": about,
    }
    if attempt.order.email:
        fields["customer_email"] = attempt.order.email
    if attempt.keep_card:
        fields |= {"customer_creation": "always", "allowed_payment_method_types": ["card"]}
        about["setup_future_usage"] = "off_session"
    return fields


def _outcome(intent: dict[str, Any]) -> Captured | Unpaid:
    match intent["status"]:
        case "succeeded":
            amount = from_stripe(intent["amount_received"], intent["currency"])
            uid = intent["metadata"].get("attempt", "")
            return Captured(intent["id"], amount, uid, consent=_consent(intent))
        case "processing":
            return Unpaid.PROCESSING
        case "canceled":
            return Unpaid.LAPSED
    return Unpaid.DECLINED if intent.get("last_payment_error") else Unpaid.WAITING


def _consent(intent: dict[str, Any]) -> Consent | None:
    method = intent.get("payment_method")
    if not (intent.get("customer") and isinstance(method, dict) and method.get("card")):
        return None
    label = f"{method['card']['brand'].title()} •••• {method['card']['last4']}"
    # A card from India needs an e-mandate, which Checkout cannot ask for.
    return Consent(method["id"], intent["customer"], label, method["card"].get("country") != "IN")


def _disputed(dispute: dict[str, Any], attempt: Attempt) -> Disputed:
    due_by = (dispute.get("evidence_details") or {}).get("due_by")
    is_ours_to_answer = dispute["status"].endswith("needs_response")
    # The bank's figure can exceed the payment, when exchange rates have moved.
    amount = min(from_stripe(dispute["amount"], dispute["currency"]).minor, attempt.amount)
    return Disputed(
        dispute["id"],
        amount,
        _DISPUTE_STATUS.get(dispute["status"], DisputeStatus.OPEN),
        datetime.fromtimestamp(due_by, UTC) if due_by and is_ours_to_answer else None,
    )


def _returned(refund: dict[str, Any]) -> Returned:
    return Returned(
        refund["id"],
        from_stripe(refund["amount"], refund["currency"]).minor,
        _REFUND_STATUS.get(refund["status"], PayoutStatus.PENDING),
        (refund.get("metadata") or {}).get("refund", ""),
    )


def _notice(event: dict[str, Any]) -> Notice | None:
    event_id, topic, subject = str(event["id"]), event["type"], event["data"]["object"]
    if topic.startswith(("refund.", "charge.refund", "charge.dispute.")):
        return Notice(event_id, topic, subject.get("payment_intent") or "", about_refund=True)
    if topic.startswith(("checkout.session.", "payment_intent.")):
        uid = (subject.get("metadata") or {}).get("attempt", "")
        return Notice(event_id, topic, subject["id"], uid)
    return None
