"""Telling the customer, the audit log and the shop's webhooks about an order."""

from dataclasses import asdict
from typing import Any

from shop.attention.problems import clear_problem
from shop.audit import log as audit
from shop.core.money import Money
from shop.orders.models import Order, Origin
from shop.outbox.notices import notify, would_reach
from shop.outbox.webhooks import Topic, announce

_TOPICS = {
    "order.paid": Topic.ORDER_PAID,
    "order.changed": Topic.ORDER_CHANGED,
    "order.cancelled": Topic.ORDER_CANCELLED,
    "refund.paid": Topic.ORDER_REFUNDED,
}


def mail_about(order: Order, template: str, **facts: Any) -> None:
    language = order.language
    if order.origin is Origin.API:
        # The APIs speak English to programs, which says nothing about the customer.
        language = order.customer.language if order.customer else None
    email, phone = _contact_for(order)
    notify(template, email, phone, language=language, name=order.name, order_id=order.id, **facts)


def would_hear(order: Order, template: str) -> bool:
    """Not a customer with only a phone, in a shop that does not text that notice."""
    return would_reach(template, *_contact_for(order))


def unheard_key(renewal: Order) -> str:
    """Of the problem that asks staff to call. It lasts until the renewal is paid or cancelled."""
    return f"unheard renewal:{renewal.id}"


def _contact_for(order: Order) -> tuple[str | None, str]:
    email, phone = order.email, order.phone
    if account := order.customer:
        email = account.email or email
        if not phone or phone in account.former_contacts:
            phone = account.own_phone or ""
    return email, phone


def log_order(order: Order, action: str, *, by: audit.Actor | None = None, **details: Any) -> None:
    if details.get("amount") is not None:
        details["currency"] = order.currency
    audit.record(action, order.label, by=by, order_id=order.id, **details)
    if topic := _TOPICS.get(action):
        announce(topic, lambda: _facts(order, topic, details))
    if order.origin is Origin.RENEWAL and topic in (Topic.ORDER_PAID, Topic.ORDER_CANCELLED):
        clear_problem(unheard_key(order))


def _facts(order: Order, topic: Topic, details: dict[str, Any]) -> dict[str, Any]:
    def amount(minor: int) -> str:
        return str(Money(minor, order.currency))

    customer = order.customer
    facts: dict[str, Any] = {
        "id": order.id,
        "uid": order.uid,
        "number": order.number,
        "kind": order.kind,
        "status": order.status,
        "currency": order.currency,
        "tax": amount(order.tax),
        "total": amount(order.total),
        "paid_at": order.paid_at,
        "customer": {
            "uid": customer.uid if customer else None,
            "firebase_uid": customer.firebase_uid if customer else None,
            "email": order.email,
        },
        "address": asdict(order.address) if order.address else None,
        "lines": [
            {
                "kind": line.kind,
                "product_id": line.product_id,
                "sku": line.sku,
                "title": line.title,
                "quantity": float(line.quantity),
                "total": amount(line.total),
            }
            for line in order.lines
        ],
    }
    if topic is Topic.ORDER_REFUNDED:
        sent_as = details.get("transaction_id", "")
        facts["refund"] = {"amount": amount(details["amount"]), "transaction_id": sent_as}
    if topic is Topic.ORDER_CANCELLED:
        facts["reason"] = details.get("reason", "")
    return facts
