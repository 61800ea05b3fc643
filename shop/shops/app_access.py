"""Which web apps may call the shop's APIs, and whose Firebase tokens it accepts."""

import re
from collections.abc import Iterable

from flask_babel import gettext as _
from sqlalchemy import update

from shop.audit import log as audit
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.shops.current import current_shop
from shop.shops.models import Shop

_ORIGIN = re.compile(r"([a-z][a-z0-9+.-]*)://([a-z0-9.-]+|\[[0-9a-f:]+\])(:[0-9]{1,5})?/?")
_PROJECT = re.compile(r"[a-z][a-z0-9-]{4,28}[a-z0-9]")
_DEFAULT_PORTS = {"http": ":80", "https": ":443"}


@transaction()
def set_app_access(origins: Iterable[str], firebase_project: str, *, by: audit.Actor) -> None:
    cleaned = tuple(dict.fromkeys(map(_clean_origin, origins)))
    if firebase_project and not _PROJECT.fullmatch(firebase_project):
        message = _("Enter the project id, such as my-app-12345.")
        raise Refusal(message, field="firebase_project")
    shop = current_shop()
    mine = update(Shop).where(Shop.id == shop.id)
    db.session.execute(mine.values(cors_origins=cleaned, firebase_project=firebase_project))
    audit.record(
        "shop.app_access_changed",
        shop.name,
        by=by,
        origins=" ".join(cleaned),
        firebase_project=firebase_project,
    )


def _clean_origin(typed: str) -> str:
    """As a browser writes it: lower case, no slash and no default port."""
    if (match := _ORIGIN.fullmatch(typed.lower())) is None:
        message = _("%(typed)s is not an origin like https://app.example.com.", typed=typed)
        raise Refusal(message, field="origins")
    scheme, host, port = match.groups("")
    return f"{scheme}://{host}{'' if port == _DEFAULT_PORTS.get(scheme) else port}"
