"""Events for a merchant's own servers, and the addresses that want them."""

import json
import secrets
from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import Any

from flask_babel import gettext as _
from sqlalchemy import event
from sqlalchemy.orm import Mapped, Session, mapped_column

from shop.audit import log as audit
from shop.core import clock
from shop.core.columns import CreatedAt, Document, Uid
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.ids import new_uid
from shop.core.outbound import ForbiddenAddress, check_address
from shop.core.scope import ShopRecord, every
from shop.core.sealed import seal
from shop.core.transactions import transaction
from shop.outbox.models import Channel
from shop.outbox.posting import post
from shop.shops.current import current_shop

MOST_ENDPOINTS = 10
_WAITING, _ENDPOINTS = "webhook_events", "webhook_endpoints"

Facts = Callable[[], dict[str, Any]]


class Topic(StrEnum):
    ORDER_PAID = "order.paid"
    ORDER_REFUNDED = "order.refunded"
    ORDER_CHANGED = "order.changed"
    ORDER_CANCELLED = "order.cancelled"
    SUBSCRIPTION_STARTED = "subscription.started"
    SUBSCRIPTION_RENEWED = "subscription.renewed"
    SUBSCRIPTION_CHANGED = "subscription.changed"
    SUBSCRIPTION_EXPIRED = "subscription.expired"
    SUBSCRIPTION_CANCELLED = "subscription.cancelled"


class Endpoint(ShopRecord):
    __tablename__ = "webhook_endpoints"

    uid: Mapped[Uid]
    url: Mapped[str]
    topics: Mapped[tuple[Topic, ...]] = mapped_column(Document(tuple[Topic, ...]))
    sealed_secret: Mapped[str]
    created_at: Mapped[CreatedAt]


@transaction()
def add_endpoint(url: str, topics: Iterable[Topic], *, by: audit.Actor) -> str:
    """Returns its signing secret."""
    try:
        parts = check_address(url)
    except ForbiddenAddress as forbidden:
        raise Refusal(str(forbidden), field="url") from None
    if parts.auth:
        message = _("Leave the name and password out. Check the signature instead.")
        raise Refusal(message, field="url")
    if not (chosen := tuple(topics)):
        raise Refusal(_("Choose at least one event."), field="topics")
    others = every(Endpoint)
    if any(each.url == parts.url and set(each.topics) == set(chosen) for each in others):
        message = "These events go there already. For a new secret, remove that endpoint first."
        raise Refusal(message, field="url")
    if len(others) >= MOST_ENDPOINTS:
        raise Refusal(_("A shop can have up to %(most)d endpoints.", most=MOST_ENDPOINTS))
    # Hex is also base64, which is how Standard Webhooks libraries read a secret.
    secret = f"whsec_{secrets.token_hex(24)}"
    db.session.add(Endpoint(url=parts.url, topics=chosen, sealed_secret=seal(secret)))
    audit.record("webhook.added", parts.url, by=by)
    return secret


@transaction()
def remove_endpoint(endpoint: Endpoint, *, by: audit.Actor) -> None:
    audit.record("webhook.removed", endpoint.url, by=by)
    db.session.delete(endpoint)


@transaction()
def send_test(endpoint: Endpoint) -> None:
    _post("ping", [endpoint], {})


def announce(topic: Topic, facts: Facts) -> None:
    """`facts` is read just before the commit, when the use case has finished with the record."""
    # Read once for a transaction, since a sweep announces a hundred events in one.
    known = db.session.info.setdefault(_ENDPOINTS, {})
    if (shop_id := current_shop().id) not in known:
        # A batch of settled orders is written in one flush.
        with db.session.no_autoflush:
            known[shop_id] = every(Endpoint)
    if endpoints := [endpoint for endpoint in known[shop_id] if topic in endpoint.topics]:
        db.session.info.setdefault(_WAITING, []).append((topic.value, endpoints, facts))


@event.listens_for(Session, "before_commit")
def _post_waiting(session: Session) -> None:
    session.info.pop(_ENDPOINTS, None)
    for topic, endpoints, facts in session.info.pop(_WAITING, ()):
        _post(topic, endpoints, facts())


@event.listens_for(Session, "after_rollback")
def _forget_waiting(session: Session) -> None:
    session.info.pop(_WAITING, None)
    session.info.pop(_ENDPOINTS, None)


def _post(topic: str, endpoints: list[Endpoint], data: dict[str, Any]) -> None:
    happening = {
        "id": new_uid(),
        "type": topic,
        "created_at": clock.now(),
        "shop": current_shop().slug,
        "data": data,
    }
    body = json.dumps(happening, default=lambda moment: moment.isoformat())
    for endpoint in endpoints:
        post(Channel.WEBHOOK, topic, endpoint.url, {"endpoint": endpoint.uid, "body": body})
