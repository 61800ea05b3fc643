from flask import Blueprint
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from sqlalchemy import Text, cast, select

from shop.accounts.roles import Permission
from shop.audit.log import Event
from shop.web.access import requires
from shop.web.backoffice.listing import Filter, contains, list_page

blueprint = Blueprint("audit", __name__)


@blueprint.get("/audit")
@requires(Permission.MANAGE_SHOP)
def index() -> ResponseReturnValue:
    people = {"people": (_("By a person"), Event.actor_id.is_not(None))}
    return list_page(
        "backoffice/audit.html",
        select(Event).order_by(Event.id.desc()),
        search=lambda text: (
            contains(text, Event.actor, Event.subject)
            | contains(text.replace(" ", "."), Event.action)
            | cast(Event.details, Text).icontains(text, autoescape=True)
        ),
        filters=[Filter("by", _("By anyone"), people)],
    )
