"""Turning ways to pay on and off, and entering their accounts and keys."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, abort, flash, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from wtforms import BooleanField, PasswordField
from wtforms.validators import Length

from shop.accounts.roles import Permission
from shop.payments.declaration import SANDBOX, WEBHOOK_SECRET
from shop.payments.gateways.addresses import page_address, webhook_address
from shop.payments.gateways.interface import GatewayDown
from shop.payments.gateways.keys import keys_asked_by, keys_of, missing_keys
from shop.payments.gateways.registry import gateway_for
from shop.payments.iban import is_mistyped_iban
from shop.payments.methods import MethodSetup, remove_keys, save_method
from shop.payments.providers import CASH, GATEWAYS, OFFERABLE, Provider
from shop.shops.current import current_shop
from shop.shops.features import Feature
from shop.shops.models import WalletMenu
from shop.web.access import requires
from shop.web.backoffice.cash_terms import cash_fields, cash_terms_in
from shop.web.backoffice.editing.fields import PickField
from shop.web.backoffice.office_state import office_state
from shop.web.forms import Form, line_field, text_field
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

blueprint = Blueprint("payment_methods", __name__, url_prefix="/payment-methods")

_WALLET_MENUS = {
    WalletMenu.SEND_MONEY: "Personal: customers use Send Money",
    WalletMenu.PAYMENT: "Merchant: customers use Payment",
}
_UPI_IDS = {
    WalletMenu.SEND_MONEY: "Personal: customers copy the id",
    WalletMenu.PAYMENT: "Merchant: customers get a button and a QR code",
}
_TEXTS = ("account", "account_name", "instructions")


@blueprint.get("")
@requires(Permission.MANAGE_SHOP)
def index() -> ResponseReturnValue:
    suited = [each for each in OFFERABLE.values() if _suits_the_shop(each)]
    others = [each for each in OFFERABLE.values() if each not in suited]
    return render_template("backoffice/payment_methods/index.html", suited=suited, others=others)


@blueprint.route("/<key>", methods=["GET", "POST"])
@requires(Permission.MANAGE_SHOP)
def edit(key: str) -> ResponseReturnValue:
    provider, shop = OFFERABLE.get(key) or abort(404), current_shop()
    method = shop.payment_method(key)
    keys = keys_of(method)
    stored = (
        {name: getattr(method, name) for name in ("enabled", "wallet_menu", *_TEXTS)}
        if method
        else {}
    )
    stored |= asdict(shop.cash_terms)
    form = _form(provider, keys)(data={"enabled": True, SANDBOX: keys.get(SANDBOX), **stored})
    if form.accepted():
        typed = form.data
        setup = MethodSetup(
            typed["enabled"],
            keys={each.name: typed[each.name] or "" for each in keys_asked_by(key)},
            sandbox=typed.get(SANDBOX, False),
            wallet_menu=typed.get("wallet_menu"),
            cash_terms=cash_terms_in(typed) if provider is CASH else None,
            **{name: typed.get(name, "") for name in _TEXTS},
        )
        with form.showing_refusals():
            save_method(provider, setup, by=signed_in_user())
            flash(_("Saved."))
            if setup.enabled and is_mistyped_iban(setup.account):
                flash(_("That IBAN has a mistake in it. Check every digit."), "error")
            return go_to(url_for(".edit", key=key) if provider.is_gateway else url_for(".index"))
    gateway = GATEWAYS.get(key)
    return form.page(
        "backoffice/payment_methods/edit.html",
        provider=provider,
        has_keys=provider.is_gateway and not missing_keys(key, keys),
        webhook_url=gateway and gateway.has_webhooks and webhook_address(key),
        has_webhook_secret=bool(keys.get(WEBHOOK_SECRET)),
        payment_link=gateway and gateway.setup.page_label and page_address(key),
    )


@blueprint.post("/<key>/test")
@requires(Permission.MANAGE_SHOP)
def test_connection(key: str) -> ResponseReturnValue:
    try:
        gateway_for(key if key in GATEWAYS else abort(404)).check()
    except GatewayDown as error:
        flash(_("The connection failed. %(reason)s", reason=error.detail), "error")
    else:
        flash(_("The connection works."))
    return go_to(url_for(".edit", key=key))


@blueprint.post("/<key>/removal")
@requires(Permission.MANAGE_SHOP)
def remove(key: str) -> ResponseReturnValue:
    remove_keys(GATEWAYS.get(key) or abort(404), by=signed_in_user())
    flash(_("The keys are removed."))
    return go_to(url_for(".edit", key=key))


def _suits_the_shop(provider: Provider) -> bool:
    shop = current_shop()
    if (method := shop.payment_method(provider.key)) and method.enabled:
        return True
    if provider.is_reseller:
        return office_state().shows(Feature.PLANS)
    return provider.takes(shop.currency)


def _form(provider: Provider, stored: dict[str, str]) -> type[Form]:
    fields: dict[str, Any] = {"enabled": BooleanField(_("Offer this at checkout"))}
    for key in keys_asked_by(provider.key):
        fields[key.name] = PasswordField(
            str(key.label),
            [Length(max=500, message=_("That is too long."))],
            description=_("Stored. Leave this empty to keep it.") if stored.get(key.name) else "",
            render_kw={"autocomplete": "new-password"},
        )
    if provider.key in GATEWAYS and GATEWAYS[provider.key].setup.has_sandbox:
        fields[SANDBOX] = BooleanField(_("These are sandbox keys"))
    if provider.account_label:
        fields["account"] = line_field(provider.account_label, optional=True)
    if provider.is_transfer:
        fields["account_name"] = line_field(_("Account name"), optional=True)
    if provider.paid_from_phone:
        fields["wallet_menu"] = PickField(
            _("Kind of account"),
            _WALLET_MENUS.items,
            blank=_("Do not say"),
            hint=_("Customers are told which entry to pick in their app."),
        )
    if provider.key == "upi":
        hint = _("UPI apps decline a button or a QR code that pays a personal id.")
        fields["wallet_menu"] = PickField(
            _("Kind of account"), _UPI_IDS.items, blank=_("Do not say"), hint=hint
        )
    if provider is CASH:
        fields |= cash_fields()
    if not provider.is_gateway:
        hint = _("Customers read this on their order's page.")
        fields["instructions"] = text_field(_("Instructions"), hint=hint, rows=3)
    return type("MethodForm", (Form,), fields)
