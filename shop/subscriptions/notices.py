"""Telling the customer, and the audit log, about a subscription."""

from typing import Any

from shop.audit import log as audit
from shop.outbox.posting import send_email
from shop.subscriptions.models import Subscription


def mail_subscriber(subscription: Subscription, template: str, **facts: Any) -> None:
    if person := subscription.customer or subscription.supply:
        send_email(
            template,
            person.email,
            language=person.language,
            name=person.name,
            plan_name=subscription.name,
            subscription_id=subscription.id,
            **facts,
        )


def log_subscription(
    subscription: Subscription, action: str, *, by: audit.Actor | None = None, **details: Any
) -> None:
    audit.record(action, subscription.name, by=by, subscription=subscription.uid, **details)
