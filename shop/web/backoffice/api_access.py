"""API keys, the web apps that may call the APIs, and the Firebase project."""

from typing import Any

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.accounts.api_keys import ApiKey, create_key, revoke_key
from shop.accounts.roles import Permission
from shop.core.scope import every, one
from shop.shops.app_access import set_app_access
from shop.shops.current import current_shop, shop_url
from shop.trades.models import trade_of
from shop.web.access import requires
from shop.web.forms import Form, line_field, text_field
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

blueprint = Blueprint("api_access", __name__, url_prefix="/api")
blueprint.add_app_template_global(trade_of)


class KeyForm(Form):
    name = line_field(_l("Name of the new key"), most=80, hint=_l("Say which server will use it."))


class AppsForm(Form):
    origins = text_field(
        _l("Allowed origins (CORS)"),
        most=4000,
        rows=3,
        hint=_l("Web apps that may call the APIs, one on a line, like https://app.example.com."),
    )
    firebase_project = line_field(
        _l("Firebase project id"),
        most=60,
        optional=True,
        hint=_l("Customers of your app can then sign in with their Firebase ID token."),
        autocapitalize="none",
        spellcheck="false",
    )


@blueprint.route("", methods=["GET", "POST"])
@requires(Permission.MANAGE_SHOP)
def show() -> ResponseReturnValue:
    if "origins" in request.form:
        return _save_apps(AppsForm())
    form = KeyForm()
    if form.accepted():
        # In the answer itself, so that the key is never put in a cookie.
        return _page(secret=create_key(form["name"].data, by=signed_in_user()))
    return _page(key_form=form), form.http_status


@blueprint.post("/keys/<uid>/revocation")
@requires(Permission.MANAGE_SHOP)
def revoke(uid: str) -> ResponseReturnValue:
    revoke_key(one(ApiKey, ApiKey.uid == uid), by=signed_in_user())
    flash(_("That key no longer works."))
    return go_to(url_for(".show"))


def _save_apps(form: AppsForm) -> ResponseReturnValue:
    if form.accepted():
        with form.showing_refusals():
            origins = form["origins"].data.replace(",", " ").split()
            set_app_access(origins, form["firebase_project"].data, by=signed_in_user())
            flash(_("Saved."))
            return go_to(url_for(".show"))
    return _page(apps_form=form), form.http_status


def _page(**shown: Any) -> str:
    shop = current_shop()
    saved = {"origins": "\n".join(shop.cors_origins), "firebase_project": shop.firebase_project}
    context = {
        "keys": every(ApiKey, order_by=ApiKey.revoked_at.is_not(None)),
        "key_form": KeyForm(formdata=None),
        "apps_form": AppsForm(formdata=None, data=saved),
        "base_url": shop_url(shop, ""),
    }
    return render_template("backoffice/api/access.html", **(context | shown))
