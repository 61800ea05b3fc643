"""Where the shop sends its events, and what became of each."""

from flask import Blueprint, flash, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from sqlalchemy import select
from wtforms import SelectMultipleField

from shop.accounts.roles import Permission
from shop.core.scope import every, one
from shop.outbox.models import Channel, Message, MessageStatus
from shop.outbox.posting import retry as retry_message
from shop.outbox.webhooks import Endpoint, Topic, add_endpoint, remove_endpoint, send_test
from shop.web.access import requires
from shop.web.backoffice.listing import contains, filter_by, list_page
from shop.web.forms import Form, line_field
from shop.web.responses import go_to, referring_page
from shop.web.sessions import signed_in_user

blueprint = Blueprint("webhook_endpoints", __name__, url_prefix="/webhooks")

_IS_WEBHOOK = Message.channel == Channel.WEBHOOK


class EndpointForm(Form):
    url = line_field(_l("Address"), most=1000, inputmode="url", autocapitalize="none")
    topics = SelectMultipleField(_l("Events"), choices=list(Topic))


@blueprint.get("")
@requires(Permission.MANAGE_SHOP)
def index() -> ResponseReturnValue:
    return list_page(
        "backoffice/api/webhooks.html",
        select(Message).where(_IS_WEBHOOK).order_by(Message.id.desc()),
        search=lambda text: contains(text, Message.recipient, Message.topic),
        filters=[filter_by("status", _("Any status"), Message.status, MessageStatus)],
        endpoints=every(Endpoint),
    )


@blueprint.route("/new", methods=["GET", "POST"])
@requires(Permission.MANAGE_SHOP)
def add() -> ResponseReturnValue:
    form, secret = EndpointForm(), None
    if not form.is_submitted():
        form.topics.data = list(Topic)
    if form.accepted():
        with form.showing_refusals():
            topics = [Topic(each) for each in form.topics.data or ()]
            secret = add_endpoint(form["url"].data, topics, by=signed_in_user())
    return form.page("backoffice/api/new_webhook.html", secret=secret, topics=list(Topic))


@blueprint.post("/<uid>/test")
@requires(Permission.MANAGE_SHOP)
def ping(uid: str) -> ResponseReturnValue:
    send_test(one(Endpoint, Endpoint.uid == uid))
    flash(_("A test event is on its way."))
    return go_to(url_for(".index"))


@blueprint.post("/<uid>/removal")
@requires(Permission.MANAGE_SHOP)
def remove(uid: str) -> ResponseReturnValue:
    remove_endpoint(one(Endpoint, Endpoint.uid == uid), by=signed_in_user())
    flash(_("Nothing more will be sent there."))
    return go_to(url_for(".index"))


@blueprint.get("/deliveries/<uid>")
@requires(Permission.MANAGE_SHOP)
def delivery(uid: str) -> ResponseReturnValue:
    message = one(Message, Message.uid == uid, _IS_WEBHOOK)
    return render_template("backoffice/api/delivery.html", message=message)


@blueprint.post("/deliveries/<uid>/retry")
@requires(Permission.MANAGE_SHOP)
def retry(uid: str) -> ResponseReturnValue:
    retry_message(one(Message, Message.uid == uid, _IS_WEBHOOK))
    flash(_("It will be sent again now."))
    return go_to(referring_page(url_for(".index")))
