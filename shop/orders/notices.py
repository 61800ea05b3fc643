"""Telling the customer, and the audit log, about an order."""

from typing import Any

from shop.audit import log as audit
from shop.orders.models import Order
from shop.outbox.posting import send_email


def mail_about(order: Order, template: str, **facts: Any) -> None:
    send_email(
        template, order.email, language=order.language, name=order.name, order_id=order.id, **facts
    )


def log_order(order: Order, action: str, *, by: audit.Actor | None = None, **details: Any) -> None:
    if "amount" in details:
        details["currency"] = order.currency
    audit.record(action, order.label, by=by, order_id=order.id, **details)
