"""Managing a renewing supply."""

from flask import Blueprint, flash, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.core.errors import NotFound
from shop.core.scope import one
from shop.orders.finding import may_see
from shop.sales.renewing import supplies
from shop.sales.renewing.saved_cards import stop_renewing
from shop.subscriptions.models import Subscription, SubscriptionKind
from shop.web.access import ask_to_sign_in, public
from shop.web.responses import go_to
from shop.web.sessions import viewer
from shop.web.storefront.supply_facts import supply_facts
from shop.web.storefront.supply_form import SupplyForm

blueprint = Blueprint("supplies", __name__, url_prefix="/supplies")


@blueprint.route("/<token>", methods=["GET", "POST"])
@public
def show(token: str) -> ResponseReturnValue:
    subscription = _visible(token)
    supply = subscription.supply
    assert supply
    form = SupplyForm(subscription, supply)
    if form.accepted():
        with form.showing_refusals():
            form.save(viewer())
            return _done(token, _("Your changes apply from the next delivery."))
    return form.page("storefront/supplies/show.html", **supply_facts(subscription, supply))


@blueprint.post("/<token>/skip")
@public
def skip(token: str) -> ResponseReturnValue:
    delivery = request.form.get("delivery", "")
    if supplies.skip_delivery(_visible(token), delivery=delivery, by=viewer()):
        return _done(token, _("That delivery is skipped."))
    return _done(token, _("Your next delivery has already moved. Its new date is below."))


@blueprint.post("/<token>/skip-undoing")
@public
def undo_skip(token: str) -> ResponseReturnValue:
    supplies.undo_skip(_visible(token), delivery=request.form.get("delivery", ""), by=viewer())
    return _done(token, _("Your next delivery is shown below."))


@blueprint.post("/<token>/pause")
@public
def pause(token: str) -> ResponseReturnValue:
    supplies.pause_supply(_visible(token), by=viewer())
    return _done(token, _("Your supply is paused."))


@blueprint.post("/<token>/resumption")
@public
def resume(token: str) -> ResponseReturnValue:
    supplies.resume_supply(_visible(token), by=viewer())
    return _done(token, _("Your supply is running again."))


@blueprint.post("/<token>/cancellation")
@public
def cancel(token: str) -> ResponseReturnValue:
    supplies.cancel_supply(_visible(token), by=viewer())
    return _done(token, _("Your supply has been cancelled."))


@blueprint.post("/<token>/card-removal")
@public
def remove_card(token: str) -> ResponseReturnValue:
    stop_renewing(_visible(token), by=viewer())
    return _done(token, _("Your card is removed. We will email you a link to pay each time."))


def _visible(token: str) -> Subscription:
    is_supply = Subscription.kind == SubscriptionKind.SUPPLY
    subscription = one(Subscription, Subscription.token == token, is_supply)
    if not may_see(subscription, viewer()):
        ask_to_sign_in()
        raise NotFound
    return subscription


def _done(token: str, message: str) -> ResponseReturnValue:
    flash(message)
    return go_to(url_for(".show", token=token))
