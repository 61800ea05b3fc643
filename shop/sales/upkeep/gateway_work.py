"""The worker's business with gateways: webhooks, payments in doubt, refunds and mandates.

Each row is leased before its gateway is called, so runs can repeat and overlap.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from time import monotonic
from typing import TypeVar

from sqlalchemy import or_, select

from shop.core import clock
from shop.core.db import db
from shop.core.scope import every, first
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.payments.gateways.attempts import MAY_BE_PAID, Attempt, AttemptStatus, Flow, attempts_of
from shop.payments.gateways.chores import Chore
from shop.payments.gateways.disputes import Dispute, open_disputes
from shop.payments.gateways.events import GatewayEvent
from shop.payments.gateways.health import report_silence
from shop.payments.gateways.interface import GatewayDown, GatewayRefused, KeysRefused
from shop.payments.gateways.mandates import Mandate
from shop.payments.gateways.payouts import Payout
from shop.payments.gateways.registry import gateway_for
from shop.payments.providers import TEST_PROVIDER
from shop.sales.paying.online_payment import confirm_attempt
from shop.sales.renewing.mandate_upkeep import follow_mandate, keep_members_of
from shop.sales.renewing.saved_cards import charge_card
from shop.sales.settling.captures import FIRST_REFUND_CHECK, WrongPayment
from shop.sales.undoing.gateway_refunds import fetch_refunds, send_payout

# Mail and expiry share the worker, and must not wait long behind a backlog.
_RUN_SECONDS = 20
_WATCHED_FOR = timedelta(days=60)
# A bank takes months to decide a dispute, or to reverse a chargeback.
_DISPUTES_WATCHED_FOR = timedelta(days=365)
# For a webhook about something that the shop may be about to store.
_TRIES_TO_MATCH = 5

Row = TypeVar("Row", bound=Chore)

log = logging.getLogger(__name__)


def do_gateway_work() -> None:
    run = _Run()
    run.through(GatewayEvent, _process)
    run.through(Attempt, _follow_attempt)
    run.through(Mandate, follow_mandate)
    run.through(Payout, send_payout)
    if run.fault:
        raise run.fault


def refresh_order(order: Order) -> None:
    """Ask now about all of an order's payments and their refunds."""
    for attempt in attempts_of(order):
        if attempt.provider != TEST_PROVIDER.key and confirm_attempt(attempt):
            fetch_refunds(attempt)


class _Run:
    def __init__(self) -> None:
        self._deadline = monotonic() + _RUN_SECONDS
        # One timeout from a gateway is enough for this run.
        self._down: set[str] = set()
        self.fault: Exception | None = None

    def through(self, model: type[Row], work: Callable[[Row], None]) -> None:
        while monotonic() < self._deadline and (row := self._lease(model)):
            provider = row.provider
            try:
                work(row)
            except WrongPayment:
                log.warning("A payment at %s does not match its order.", provider)
            except GatewayDown as error:
                log.warning("%s did not do as asked: %s", provider, error.detail)
                if isinstance(error, GatewayRefused):
                    _take_no_for_an_answer(row)
                else:
                    self._down.add(provider)
                    _wait_for(provider, error)
            except Exception as error:
                db.session.rollback()
                self.fault = error

    def _lease(self, model: type[Row]) -> Row | None:
        due = select(model).where(model.check_at <= clock.now(), model.provider.not_in(self._down))
        due = due.order_by(model.check_at, model.id).limit(1)
        if db.session.scalars(due).first() is None:
            return None
        with transaction():
            if row := db.session.scalars(due).first():
                row.check_later()
        return row


def _take_no_for_an_answer(row: Chore) -> None:
    """The keys are gone, or the gateway does not know the payment: its order need not wait."""
    if isinstance(row, Attempt):
        with transaction():
            row.unanswered = False


def _wait_for(provider: str, error: GatewayDown) -> None:
    theirs = (Attempt.provider == provider, Attempt.status == AttemptStatus.OPEN)
    with transaction():
        for attempt in every(Attempt, *theirs, ~Attempt.unanswered):
            attempt.unanswered = True
    members_wait = keep_members_of(provider)
    overdue = (Order.provider == provider, Order.due_at <= clock.now(), MAY_BE_PAID)
    if not isinstance(error, KeysRefused) and (members_wait or first(Order, *overdue)):
        report_silence(provider)


def _process(event: GatewayEvent) -> None:
    notice = event.notice
    attempt = _attempt_named(event)
    with suppress(WrongPayment):
        if attempt:
            confirm_attempt(attempt)
    same = (Mandate.provider == event.provider) & (Mandate.reference == notice.mandate)
    if notice.mandate and (mandate := first(Mandate, same)):
        follow_mandate(mandate)
        attempt = _attempt_named(event)
    paid = attempt is not None and attempt.status is AttemptStatus.PAID
    if attempt and paid and notice.about_refund:
        fetch_refunds(attempt)
    early = not paid if notice.about_refund else attempt and attempt.reference is None
    if not early or event.tries >= _TRIES_TO_MATCH:
        with transaction():
            event.check_at, event.processed_at = None, clock.now()


def _attempt_named(event: GatewayEvent) -> Attempt | None:
    notice, theirs = event.notice, Attempt.provider == event.provider
    named = or_(Attempt.reference == notice.payment, Attempt.transaction_id == notice.payment)
    return first(Attempt, theirs, named) or first(
        Attempt, theirs, Attempt.uid == notice.attempt_uid
    )


def _follow_attempt(attempt: Attempt) -> None:
    age = clock.now() - attempt.created_at
    disputed = first(Dispute, Dispute.attempt_id == attempt.id)
    watched_for = _DISPUTES_WATCHED_FOR if disputed else _WATCHED_FOR
    if age > watched_for and attempt.tries > 1:
        with transaction():
            attempt.check_at = None
    if attempt.status is AttemptStatus.PAID:
        fetch_refunds(attempt)
        with transaction():
            undecided = bool(open_disputes(attempt.order))
            wait = FIRST_REFUND_CHECK if undecided else max(age, FIRST_REFUND_CHECK)
            attempt.check_at = clock.now() + wait if undecided or age < watched_for else None
            attempt.tries = 0
    elif attempt.watched_until:
        if not confirm_attempt(attempt) and attempt.watched_until <= clock.now():
            with transaction():
                attempt.check_at = None
    elif attempt.withdrawn:
        _cancel(attempt)
    elif attempt.flow is Flow.MANDATE:
        charge_card(attempt)
    else:
        confirm_attempt(attempt)


def _cancel(attempt: Attempt) -> None:
    """It may have been paid at the last moment. Then the money is booked, like any late money."""
    watch_for = timedelta(0)
    if attempt.reference and attempt.provider != TEST_PROVIDER.key:
        if confirm_attempt(attempt) or not attempt.is_open or attempt.in_doubt:
            return
        gateway = gateway_for(attempt.provider)
        watch_for = gateway.confirms_late * (not gateway.shop_captures)
        try:
            gateway.cancel(attempt)
        except GatewayRefused:
            if confirm_attempt(attempt) or attempt.in_doubt:
                return
    with transaction():
        attempt.close(watch_for)
