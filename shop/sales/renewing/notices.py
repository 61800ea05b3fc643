"""A renewal comes unasked, so somebody must hear of it: its customer, or else staff."""

from typing import Any

from shop.attention.problems import report_problem
from shop.orders.models import Order
from shop.orders.notices import mail_about, unheard_key, would_hear


def tell_of_renewal(order: Order, template: str, **facts: Any) -> None:
    mail_about(order, template, **facts)
    if not would_hear(order, template):
        text = f"{order.label} is a renewal, and no email or text reaches its customer. Call them."
        report_problem(unheard_key(order), text, path=f"/admin/orders/{order.uid}")
