"""A member of staff's own alerts: what they hear of, how, and on which devices."""

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.attention import devices
from shop.attention.devices import Device, PushSubscription
from shop.attention.feeds import CHANNELS, Topic, choices_of, choose_alerts, topics_for
from shop.attention.push_keys import public_key
from shop.core.errors import Refusal
from shop.core.ids import secret_digest
from shop.core.scope import one
from shop.web.backoffice.today import for_all_staff
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user, this_sign_in

blueprint = Blueprint("alerts", __name__, url_prefix="/alerts")
# Changes with each sign-in, which tells a browser to hand its subscription over again.
blueprint.add_app_template_global(lambda: secret_digest(this_sign_in())[:16], "sign_in_mark")

# The first that a browser mentions is the true one: most also claim to be the later ones.
_BROWSERS = {
    "Edg": "Edge",
    "SamsungBrowser": "Samsung Internet",
    "Firefox": "Firefox",
    "Chrome": "Chrome",
    "AppleWebKit": "Safari",
}
_SYSTEMS = ("iPhone", "iPad", "Android", "Windows", "Mac", "Linux")


@blueprint.route("", methods=["GET", "POST"])
@for_all_staff
def choose() -> ResponseReturnValue:
    user = signed_in_user()
    if request.method == "POST":
        ticked = {c: [t for t in Topic if t in request.form.getlist(c)] for c in CHANNELS}
        choose_alerts(user, ticked)
        flash(_("Saved."))
        return go_to(url_for(".choose"))
    return render_template(
        "backoffice/alerts.html",
        topics=topics_for(user),
        choices=choices_of(user),
        devices=devices.devices_of(user),
        here=this_sign_in(),
        public_key=public_key(),
    )


@blueprint.post("/devices")
@for_all_staff
def add_device() -> ResponseReturnValue:
    sent = PushSubscription(*(request.form.get(name, "") for name in ("endpoint", "key", "secret")))
    try:
        devices.add_device(signed_in_user(), sent, name=_device_name(), sign_in=this_sign_in())
    except Refusal as refusal:
        return {"error": refusal.message}, 400
    return {}, 201


@blueprint.post("/devices/<uid>/removal")
@for_all_staff
def remove_device(uid: str) -> ResponseReturnValue:
    device = one(Device, Device.uid == uid, Device.user_id == signed_in_user().id)
    devices.drop_devices(Device.id == device.id)
    flash(_("That device will get no more alerts."))
    return go_to(url_for(".choose"))


@blueprint.post("/trial")
@for_all_staff
def trial() -> ResponseReturnValue:
    devices.send_trial(signed_in_user())
    flash(_("A test alert is on its way."))
    return go_to(url_for(".choose"))


def _device_name() -> str:
    agent = request.user_agent.string
    browser = next((name for sign, name in _BROWSERS.items() if sign in agent), "A browser")
    system = next((name for name in _SYSTEMS if name in agent), None)
    return f"{browser} on {system}" if system else browser
