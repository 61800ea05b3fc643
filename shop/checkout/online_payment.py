"""Paying through a gateway. The gateway is only ever called outside a transaction."""

from flask_babel import gettext as _

from shop.checkout.settle import Receipt, settle
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.orders.models import Order
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import Attempt, AttemptStatus
from shop.payments.gateways.interface import Gateway
from shop.payments.gateways.pretend import PretendGateway
from shop.payments.providers import TEST_PROVIDER
from shop.shops.current import current_shop


def intent_provider() -> str | None:
    """The gateway behind the API's payment intents, if the shop has one."""
    return TEST_PROVIDER.key if current_shop().test_payments else None


def start_intent(order: Order) -> Attempt:
    """A payment for the client to finish. Asking again gives the same one."""
    with transaction():
        if not (due := balance_of(order).due) or not order.is_open:
            raise Refusal(_("This order is not waiting for a payment."))
        same = {"order_id": order.id, "provider": order.provider, "amount": due}
        conditions = (getattr(Attempt, name) == value for name, value in same.items())
        attempt = first(Attempt, Attempt.status == AttemptStatus.OPEN, *conditions)
        if attempt is None:
            attempt = Attempt(currency=order.currency, **same)
            db.session.add(attempt)
    if attempt.reference is None:
        started = _gateway(attempt.provider).start(attempt)
        with transaction():
            attempt.reference, attempt.client_secret = started.reference, started.client_secret
    return attempt


def find_attempt(reference: str) -> Attempt | None:
    return first(Attempt, Attempt.reference == reference)


def confirm_attempt(attempt: Attempt) -> bool:
    """Ask the gateway, never the caller, and settle what it reports. True when it is paid."""
    if attempt.status is AttemptStatus.PAID:
        return True
    if (captured := _gateway(attempt.provider).ask(attempt)) is None:
        return False
    expected = (attempt.uid, Money(attempt.amount, attempt.currency))
    if (captured.attempt_uid, captured.amount) != expected:
        raise Refusal(_("That payment does not match this order."))
    with transaction():
        attempt.status = AttemptStatus.PAID
        settle(attempt.order, Receipt(attempt.provider, captured.transaction_id, captured.amount))
    return True


def _gateway(provider: str) -> Gateway:
    if provider != TEST_PROVIDER.key or not current_shop().test_payments:
        raise Refusal(_("Choose one of the ways to pay."), field="provider")
    return PretendGateway()
