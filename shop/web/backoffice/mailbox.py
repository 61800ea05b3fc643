"""Mail and texts that the shop sent, could not send, or kept for want of a way to send them."""

from flask import Blueprint, flash, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from sqlalchemy import select

from shop.accounts.roles import Permission
from shop.core.scope import one
from shop.outbox.models import Channel, Message, MessageStatus
from shop.outbox.posting import retry as retry_message
from shop.web.access import requires
from shop.web.backoffice.listing import contains, filter_by, list_page
from shop.web.responses import go_to, referring_page

blueprint = Blueprint("mailbox", __name__, url_prefix="/mail")


@blueprint.get("")
@requires(Permission.MANAGE_SHOP)
def index() -> ResponseReturnValue:
    return list_page(
        "backoffice/mail/index.html",
        select(Message)
        .where(Message.channel.in_([Channel.EMAIL, Channel.SMS]))
        .order_by(Message.id.desc()),
        search=lambda text: contains(text, Message.recipient, Message.subject),
        filters=[filter_by("status", _("Any status"), Message.status, MessageStatus)],
    )


@blueprint.get("/<uid>")
@requires(Permission.MANAGE_SHOP)
def show(uid: str) -> ResponseReturnValue:
    return render_template("backoffice/mail/show.html", message=one(Message, Message.uid == uid))


@blueprint.post("/<uid>/retry")
@requires(Permission.MANAGE_SHOP)
def retry(uid: str) -> ResponseReturnValue:
    retry_message(one(Message, Message.uid == uid))
    flash(_("It will be sent again now."))
    return go_to(referring_page(url_for(".index")))
