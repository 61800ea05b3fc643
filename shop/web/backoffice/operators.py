"""Pages that reach beyond one shop. They are the operator's, who gives their password again."""

from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any

from flask import Blueprint, abort, flash, request, session, url_for
from flask.typing import ResponseReturnValue

from shop.accounts.opening_a_shop import open_shop
from shop.accounts.roles import Permission
from shop.accounts.sign_in import require_password
from shop.audit import log as audit
from shop.core import clock
from shop.core.transactions import transaction
from shop.shops.current import find_shops, shop_url
from shop.web.access import requires
from shop.web.first_start import SetupForm, new_shop, with_suggestions
from shop.web.forms import Form, password_field
from shop.web.responses import go_to, page_to_return_to, safe_path
from shop.web.sessions import signed_in_user

blueprint = Blueprint("operators", __name__)

UNLOCKED_FOR = timedelta(minutes=10)
_UNLOCKED_UNTIL = "operator_until"

View = Callable[..., ResponseReturnValue]


class UnlockForm(Form):
    current_password = password_field("Your password")


def is_unlocked() -> bool:
    until: float = session.get(_UNLOCKED_UNTIL, 0)
    return signed_in_user().is_operator and clock.now().timestamp() < until


def for_the_operator(view: View) -> View:
    @requires(Permission.MANAGE_SHOP)
    @wraps(view)
    def checked(**arguments: Any) -> ResponseReturnValue:
        if not signed_in_user().is_operator:
            abort(403)
        if not is_unlocked():
            return go_to(url_for("admin.operators.unlock", next=page_to_return_to()))
        return view(**arguments)

    return checked


@blueprint.route("/unlock", methods=["GET", "POST"])
@requires(Permission.MANAGE_SHOP)
def unlock() -> ResponseReturnValue:
    form = UnlockForm() if signed_in_user().is_operator else abort(403)
    if form.accepted():
        with form.showing_refusals():
            require_password(signed_in_user(), form["current_password"].data)
            session[_UNLOCKED_UNTIL] = (clock.now() + UNLOCKED_FOR).timestamp()
            return go_to(safe_path(request.args.get("next")) or url_for("admin.backups.index"))
    return form.page("backoffice/unlock.html")


@blueprint.route("/shops", methods=["GET", "POST"])
@for_the_operator
def shops() -> ResponseReturnValue:
    is_suggesting = "suggest" in request.form
    form = SetupForm(formdata=with_suggestions()) if is_suggesting else SetupForm()
    for name, text in (("owner_name", "name"), ("email", "email"), ("password", "first password")):
        form[name].label.text = f"The owner's {text}"
    if not is_suggesting and form.accepted():
        with form.showing_refusals():
            shop, _owner = open_shop(new_shop(form.data))
            with transaction():
                audit.record("shop.added", shop.slug, by=signed_in_user())
            flash(f"{shop.name} is open. Its owner signs in at {shop_url(shop, '/admin/')}")
            return go_to(url_for(".shops"))
    return form.page(
        "backoffice/shops.html", shops=[(each, shop_url(each)) for each in find_shops()]
    )
