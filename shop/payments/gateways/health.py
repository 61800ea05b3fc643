"""Tells the owner when a gateway refuses the shop's keys or stays silent, until that ends."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from flask_babel import force_locale
from flask_babel import gettext as _

from shop.accounts.roles import Permission
from shop.attention.problems import clear_problem, report_problem
from shop.core.db import db
from shop.core.scope import every, first
from shop.core.transactions import transaction
from shop.payments.gateways.interface import Gateway, KeysRefused
from shop.payments.providers import GATEWAYS
from shop.shops.current import current_shop
from shop.shops.models import PaymentMethod

# How the keys of its problems start.
KEYS_REFUSED, _SILENT = "gateway-keys:", "gateway-silent:"
_CHECK = "check"
_CALLS = (
    *(_CHECK, "start", "ask", "capture", "cancel"),
    *("refund", "refunds_of", "disputes_of", "billing_of", "end_mandate"),
)


def watched(provider: str, gateway: Gateway) -> Gateway:
    for name in _CALLS:
        # The interface's own versions call nobody, and so prove nothing about the keys.
        if getattr(type(gateway), name) is not getattr(Gateway, name):
            setattr(gateway, name, _watching(provider, name, getattr(gateway, name)))
    return gateway


def report_silence(provider: str) -> None:
    text = _(
        "%(gateway)s is not answering. Orders and memberships that depend on it wait meanwhile.",
        gateway=GATEWAYS[provider].setup.name,
    )
    _tell_owner(_SILENT, provider, text)


def doubt_refusal(method: PaymentMethod) -> None:
    """It has new keys, so any call that works is proof enough."""
    method.refused_call = method.refused_call and _CHECK


def forget_troubles(provider: str) -> None:
    with transaction():
        for method in every(PaymentMethod, PaymentMethod.provider == provider):
            method.refused_call = None
        clear_problem(KEYS_REFUSED + provider)
        clear_problem(_SILENT + provider)


def _watching(provider: str, name: str, call: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(call)
    def watching(*arguments: Any) -> Any:
        try:
            answer = call(*arguments)
        except KeysRefused as refusal:
            _note_refusal(provider, name if refusal.for_this_call else _CHECK)
            raise
        refused = _refused_call(provider)
        if refused and (refused in (name, _CHECK) or name == _CHECK):
            forget_troubles(provider)
        clear_problem(_SILENT + provider)
        # Ends the read, since another call may follow.
        db.session.commit()
        return answer

    return watching


def _refused_call(provider: str) -> str | None:
    method = first(PaymentMethod, PaymentMethod.provider == provider)
    return method.refused_call if method else None


def _note_refusal(provider: str, call: str) -> None:
    with transaction(), force_locale(current_shop().language):
        for method in every(PaymentMethod, PaymentMethod.provider == provider):
            method.refused_call = method.refused_call or call
        text = _(
            "%(gateway)s refuses your keys, so its payments, renewals and refunds have to wait. "
            "Enter keys that work, and test the connection.",
            gateway=GATEWAYS[provider].setup.name,
        )
        _tell_owner(KEYS_REFUSED, provider, text)


def _tell_owner(trouble: str, provider: str, text: str) -> None:
    path = f"/admin/payment-methods/{provider}"
    report_problem(trouble + provider, text, path=path, needs=Permission.MANAGE_SHOP)
