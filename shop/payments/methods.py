"""Setting up a shop's ways to pay."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field

from flask_babel import gettext as _
from sqlalchemy import update

from shop.audit import log as audit
from shop.core.contact import clean_phone
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.payments.declaration import SANDBOX
from shop.payments.gateways.health import doubt_refusal, forget_troubles
from shop.payments.gateways.keys import keys_asked_by, keys_of, missing_keys, sealed
from shop.payments.providers import CASH, PROVIDERS, WHATSAPP, Provider, enabled_transfers
from shop.shops.current import current_shop
from shop.shops.models import PaymentMethod, Shop, WalletMenu
from shop.shops.selling_rules import Advance, CashTerms

_UPI_ID = re.compile(r"[A-Za-z0-9._-]{2,256}@[A-Za-z][A-Za-z0-9.]{1,63}")


@dataclass(frozen=True)
class MethodSetup:
    enabled: bool
    account: str = ""
    account_name: str = ""
    instructions: str = ""
    # An empty key keeps the one that is stored.
    keys: Mapping[str, str] = field(default_factory=dict, repr=False)
    sandbox: bool = False
    # For cash on delivery. None keeps those that are stored.
    cash_terms: CashTerms | None = None
    wallet_menu: WalletMenu | None = None


@transaction()
def save_method(provider: Provider, setup: MethodSetup, *, by: audit.Actor) -> None:
    method = _row(provider)
    typed = _checked_keys(provider, setup.keys)
    keys = keys_of(method) | typed
    if setup.enabled and (missing := missing_keys(provider.key, keys)):
        raise Refusal(_("Fill this in."), field=missing[0].name)
    if provider.is_gateway:
        method.sealed_keys = sealed(keys | {SANDBOX: "yes" if setup.sandbox else ""})
    if typed:
        doubt_refusal(method)
    method.enabled, method.account = setup.enabled, _checked_account(provider, setup)
    method.account_name, method.instructions = setup.account_name, setup.instructions
    method.wallet_menu = setup.wallet_menu
    db.session.add(method)
    if setup.cash_terms and setup.cash_terms != current_shop().cash_terms:
        _save_cash_terms(setup.cash_terms, by)
    audit.record(
        "payment_method.saved",
        provider.key,
        by=by,
        enabled=setup.enabled,
        account=method.account,
        replaced=", ".join(typed),
    )


@transaction()
def remove_keys(provider: Provider, *, by: audit.Actor) -> None:
    method = _row(provider)
    if method.sealed_keys:
        method.enabled, method.sealed_keys = False, ""
        forget_troubles(provider.key)
        audit.record("payment_method.keys_removed", provider.key, by=by)


def _save_cash_terms(terms: CashTerms, by: audit.Actor) -> None:
    shop = current_shop()
    if terms.advance is Advance.FIXED and not terms.advance_amount:
        raise Refusal(_("Fill this in."), field="advance_amount")
    by_transfer = any(each.takes(shop.currency) for each in enabled_transfers())
    if terms.advance is not Advance.NONE and not by_transfer:
        raise Refusal(_("First turn on a wallet or bank to pay it by."), field="advance")
    db.session.execute(update(Shop).where(Shop.id == shop.id).values(cash_terms=terms))
    audit.record("cash_terms.changed", str(CASH.label), by=by, **asdict(terms))


def _row(provider: Provider) -> PaymentMethod:
    return first(PaymentMethod, PaymentMethod.provider == provider.key) or PaymentMethod(
        provider=provider.key, position=list(PROVIDERS).index(provider.key)
    )


def _checked_keys(provider: Provider, typed: Mapping[str, str]) -> dict[str, str]:
    checked = {}
    for key in keys_asked_by(provider.key):
        if not (value := typed.get(key.name, "").strip()):
            continue
        if not (value.isascii() and value.isprintable()):
            raise Refusal(_("That has characters that no key has. Copy it again."), field=key.name)
        if not value.startswith(key.prefixes):
            starts = " / ".join(key.prefixes)
            raise Refusal(_("This one starts with %(start)s", start=starts), field=key.name)
        checked[key.name] = value
    return checked


def _checked_account(provider: Provider, setup: MethodSetup) -> str:
    account = setup.account
    if not provider.account_label or not (account or setup.enabled):
        return ""
    if not account:
        raise Refusal(_("Fill this in."), field="account")
    if provider is WHATSAPP:
        return clean_phone(account, current_shop().country, field="account")
    if provider.key == "upi" and not _UPI_ID.fullmatch(account):
        raise Refusal(_("Enter a UPI ID like name@bank."), field="account")
    # A Rocket number is a phone number and a check digit, so only the length is checked.
    if provider.paid_from_phone and not 11 <= sum(map(str.isdigit, account)) <= 14:
        raise Refusal(_("Enter a whole phone number."), field="account")
    return account
