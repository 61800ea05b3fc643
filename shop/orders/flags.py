"""Putting an order before staff."""

from shop.attention.problems import clear_problem, report_problem
from shop.orders.models import Order
from shop.orders.notices import log_order


def flag_order(order: Order, problem: str) -> None:
    if order.attention != problem:
        order.attention = problem
        log_order(order, "order.flagged", reason=problem)
        report_problem(_key(order), f"{order.label}: {problem}", path=f"/admin/orders/{order.uid}")


def unflag_order(order: Order) -> None:
    if order.attention:
        order.attention = ""
        clear_problem(_key(order))


def _key(order: Order) -> str:
    return f"order:{order.uid}"
