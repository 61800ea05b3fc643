"""Telling the customer, the audit log and the shop's webhooks about a subscription."""

from typing import Any

from shop.accounts.models import User
from shop.audit import log as audit
from shop.outbox.notices import notify
from shop.outbox.webhooks import Topic, announce
from shop.subscriptions.models import Subscription, Supply

# Each moves the end of a subscription, or stops its clock, without an order of its own.
_CHANGES = {
    f"subscription.{how}"
    for how in ("extended", "shortened", "paused", "resumed", "skipped", "skip_undone", "moved")
}


def mail_subscriber(subscription: Subscription | User, template: str, **facts: Any) -> None:
    """Give the customer for a notice about their meals, which no one plan accounts for."""
    person: User | Supply | None
    if isinstance(subscription, User):
        person = subscription
    else:
        person = subscription.customer or subscription.supply
        facts |= {"plan_name": subscription.name, "subscription_id": subscription.id}
    if person:
        phone = (isinstance(person, User) and person.own_phone) or person.phone
        notify(template, person.email, phone, language=person.language, name=person.name, **facts)


def log_subscription(
    subscription: Subscription, action: str, *, by: audit.Actor | None = None, **details: Any
) -> None:
    audit.record(action, subscription.name, by=by, subscription=subscription.uid, **details)
    event = Topic.SUBSCRIPTION_CHANGED if action in _CHANGES else action
    if topic := next((topic for topic in Topic if topic == event), None):
        announce(topic, lambda: _facts(subscription))


def _facts(subscription: Subscription) -> dict[str, Any]:
    plan, customer = subscription.plan, subscription.customer
    person = customer or subscription.supply
    return {
        "uid": subscription.uid,
        "kind": subscription.kind,
        "status": subscription.status,
        "name": subscription.name,
        "plan_key": plan.key if plan else None,
        "features": plan.features if plan else {},
        "starts_at": subscription.starts_at,
        "ends_at": subscription.ends_at,
        "vouchers_issued": subscription.vouchers_issued,
        "customer": {
            "uid": customer.uid if customer else None,
            "firebase_uid": customer.firebase_uid if customer else None,
            "email": person.email if person else None,
        },
    }
