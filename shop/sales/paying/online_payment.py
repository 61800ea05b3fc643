"""Paying through a gateway. The gateway is only ever called outside a transaction."""

import logging
import re
from datetime import timedelta

from flask_babel import gettext as _

from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.orders.models import Order, OrderKind
from shop.orders.notices import log_order
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import (
    Attempt,
    AttemptStatus,
    Flow,
    attempts_of,
    withdraw_attempts,
)
from shop.payments.gateways.interface import Captured, GatewayDown, GatewayRefused, Unpaid
from shop.payments.gateways.registry import gateway_for
from shop.payments.providers import PROVIDERS, TEST_PROVIDER, Provider, enabled_providers
from shop.plans.models import Plan
from shop.plans.offers import price_for
from shop.sales.placing.cash_terms import price_change
from shop.sales.placing.ways_to_pay import pay_by
from shop.sales.settling.captures import book_capture
from shop.shops.current import current_shop

_WEB_ADDRESS = re.compile(r"https?://[!-~]+")

log = logging.getLogger(__name__)


def intent_provider() -> str | None:
    """The gateway behind the API's payment intents, if the shop has one."""
    for provider in enabled_providers():
        if provider.takes_intents:
            return provider.key
    return TEST_PROVIDER.key if current_shop().test_payments else None


def start_intent(order: Order) -> Attempt:
    """A payment for the client to finish. Asking again gives the same one."""
    if (key := intent_provider()) is None:
        raise Refusal(_("Choose one of the ways to pay."), field="provider")
    return _started(_attempt_for(order, PROVIDERS[key], Flow.INTENT, keep_card=False))


def start_page(order: Order, key: str, *, keep_card: bool = False) -> Attempt:
    """A payment with an address to send the customer to, unless it turns out to be paid."""
    provider = PROVIDERS.get(key)
    if provider is None or not provider.is_gateway or provider not in enabled_providers():
        raise Refusal(_("Choose one of the ways to pay."), field="provider")
    for earlier in attempts_of(order):
        if earlier.is_open and (earlier.provider, earlier.flow) == (key, Flow.PAGE):
            if confirm_attempt(earlier):
                return earlier
            if earlier.in_doubt:
                raise Refusal(_("Your earlier payment is still being confirmed. Please wait."))
    if gateway_for(key).shop_captures:
        with transaction():
            withdraw_attempts(order)
    keep_card = keep_card and provider.saves_cards and renews(order)
    return _started(_attempt_for(order, provider, Flow.PAGE, keep_card=keep_card))


def renews(order: Order) -> bool:
    is_term = order.kind is OrderKind.MEMBERSHIP and order.plan and order.plan.days
    return bool(order.term_days or is_term)


def find_attempt(reference: str) -> Attempt | None:
    return first(Attempt, Attempt.reference == reference)


def confirm_attempt(attempt: Attempt) -> bool:
    """Ask the gateway, never the caller, and settle what it reports. True when it is paid."""
    if attempt.status is AttemptStatus.PAID:
        return True
    if attempt.reference is None:
        return False
    if attempt.provider == TEST_PROVIDER.key and attempt.status is AttemptStatus.CLOSED:
        return False
    gateway = gateway_for(attempt.provider)
    wanted = attempt.approved and attempt.is_open and not attempt.withdrawn
    outcome = gateway.capture(attempt) if wanted else gateway.ask(attempt)
    if isinstance(outcome, Captured):
        book_capture(attempt, outcome)
        return True
    # Where the shop captures, money can only have moved once it has tried to.
    may_move = attempt.approved or not gateway.shop_captures
    return _note(attempt, outcome, gateway.confirms_late * may_move)


def come_back(attempt: Attempt, said: str) -> None:
    """The customer's browser is back. What it says can start a capture, but proves nothing."""
    if not gateway_for(attempt.provider).shop_captures:
        said = ""
    if said == "success":
        with transaction():
            if attempt.is_open and not attempt.withdrawn:
                attempt.approved = attempt.in_doubt = True
                attempt.tries = 0
                attempt.check_later()
    if not confirm_attempt(attempt) and said == "failure" and not attempt.approved:
        _note(attempt, Unpaid.FAILED)


def open_at_gateway(attempt: Attempt) -> None:
    started = gateway_for(attempt.provider).start(attempt)
    if attempt.flow is Flow.PAGE and not _WEB_ADDRESS.fullmatch(started.url):
        raise GatewayRefused("The gateway gave no usable address.")
    with transaction():
        # Of two requests at once, both customers' tabs get the payment that was stored first.
        if attempt.reference is None:
            attempt.reference, attempt.url = started.reference, started.url
            attempt.client_secret, attempt.status = started.client_secret, AttemptStatus.OPEN
            # The test gateway would tell the worker that it is paid.
            if attempt.provider != TEST_PROVIDER.key:
                attempt.check_later()


@transaction()
def _attempt_for(order: Order, provider: Provider, flow: Flow, *, keep_card: bool) -> Attempt:
    key = order.provider if provider is TEST_PROVIDER else provider.key
    due = balance_of(order).due + price_change(order, key)
    if problem := provider.amount_problem(Money(due, order.currency)):
        raise problem
    pay_by(order, key)
    same = {"provider": provider.key, "flow": flow, "amount": due, "keep_card": keep_card}
    for attempt in attempts_of(order):
        alike = all(getattr(attempt, name) == value for name, value in same.items())
        if alike and attempt.is_open and not attempt.withdrawn:
            return attempt
    # An announced charge still goes ahead if the customer walks away from this one.
    withdraw_attempts(order, keep_scheduled=True)
    price_id = _resellers_price(order, provider) if provider.is_reseller else ""
    attempt = Attempt(order=order, currency=order.currency, price_id=price_id, **same)
    db.session.add(attempt)
    return attempt


def _resellers_price(order: Order, provider: Provider) -> str:
    plan, sold = first(Plan, Plan.id == order.plan_id), order.plan
    price = plan and sold and price_for(plan, sold.interval, order.country, provider.key)
    if not price or not price.paddle_price_id or price.amount != order.total:
        raise Refusal(_("This plan's price has changed. Please choose it again."))
    return price.paddle_price_id


def _started(attempt: Attempt) -> Attempt:
    if attempt.reference is not None:
        return attempt
    try:
        open_at_gateway(attempt)
    except GatewayDown as error:
        log.warning("%s did not start a payment: %s", attempt.provider, error.detail)
        with transaction():
            # Nobody has its address or its secret, so whatever the gateway made cannot be paid.
            if attempt.reference is None:
                attempt.close()
            log_order(attempt.order, "payment.not_started", note=error.detail)
        raise
    return attempt


@transaction()
def _note(attempt: Attempt, outcome: Unpaid, watch_for: timedelta = timedelta(0)) -> bool:
    """Another request may have booked it since the gateway answered; that stands."""
    if attempt.is_open:
        declined = outcome in (Unpaid.DECLINED, Unpaid.FAILED)
        if declined and not attempt.declined:
            log_order(attempt.order, "payment.declined", provider=attempt.provider)
        attempt.declined, attempt.in_doubt = declined, outcome is Unpaid.PROCESSING
        attempt.unanswered, due_at = False, attempt.order.due_at
        if due_at and attempt.check_at and clock.now() < due_at < attempt.check_at:
            # A last look before its order expires.
            attempt.check_at = due_at
        if outcome in (Unpaid.FAILED, Unpaid.LAPSED):
            attempt.close(watch_for)
    return attempt.status is AttemptStatus.PAID
