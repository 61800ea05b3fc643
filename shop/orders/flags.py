"""Putting an order before staff. Each flag has a cause, and is raised and lowered on its own."""

from enum import StrEnum

from shop.attention.problems import OF_AN_ORDER, clear_problem, report_problem
from shop.orders.models import Order
from shop.orders.notices import log_order
from shop.orders.status import OrderStatus


class Flag(StrEnum):
    # It has money on it, and what it is for cannot be given.
    UNFULFILLED = "unfulfilled"
    # The customer has goods that are not paid for.
    GOODS_OUT = "goods_out"
    MISSED_MEAL = "missed_meal"
    WITHDRAWN = "withdrawn"
    DOUBT = "doubt"
    DISPUTE = "dispute"
    WRONG_PAYMENT = "wrong_payment"
    WRONG_REFUND = "wrong_refund"
    REFUND_WAITS = "refund_waits"
    # Of no known cause, so only staff lower it.
    OTHER = "other"


def raise_flag(order: Order, flag: Flag, text: str, *, about: str = "") -> None:
    """`about` tells flags of one kind apart, such as two disputes. New words replace the old."""
    flags, cause = flags_of(order), _cause(flag, about)
    if flags.get(cause) == text:
        return
    _store(order, flags | {cause: str(text)})
    # Each withdrawal has its own line in the log, and its own problem with the day to refund by.
    if flag is not Flag.WITHDRAWN:
        log_order(order, "order.flagged", reason=text)
        path = f"/admin/orders/{order.uid}"
        report_problem(_key(order, cause), f"{order.label}: {text}", path=path)


def lower_flag(order: Order, flag: Flag, *, about: str = "") -> None:
    _lower(order, _cause(flag, about))


def lower_every_flag(order: Order) -> None:
    """For staff who have read them all. Code lowers only the flag whose cause it has ended."""
    for cause in flags_of(order):
        _lower(order, cause)


def flags_of(order: Order) -> dict[str, str]:
    """Texts by cause. `Order.attention` can still be assigned to, and then has the last word."""
    if not order.attention:
        return {}
    is_in_step = order.attention == _summary(order.flags)
    return order.flags if is_in_step else {Flag.OTHER: order.attention}


def is_on_hold(order: Order) -> bool:
    """An order that had expired when its money came keeps that status, and is on hold too."""
    is_late = order.status is OrderStatus.EXPIRED and Flag.UNFULFILLED in flags_of(order)
    return is_late or order.status is OrderStatus.ON_HOLD


def flag_order(order: Order, problem: str) -> None:
    """For a cause that has no `Flag` of its own."""
    raise_flag(order, Flag.OTHER, problem)


def _lower(order: Order, cause: str) -> None:
    if cause in (flags := flags_of(order)):
        _store(order, {each: text for each, text in flags.items() if each != cause})


def _store(order: Order, flags: dict[str, str]) -> None:
    for cause in order.flags.keys() - flags.keys():
        clear_problem(_key(order, cause))
    order.flags, order.attention = flags, _summary(flags)


def _summary(flags: dict[str, str]) -> str:
    return "\n".join(flags.values())


def _cause(flag: Flag, about: str) -> str:
    return f"{flag}:{about}" if about else flag.value


def _key(order: Order, cause: str) -> str:
    return f"{OF_AN_ORDER}{order.uid}:{cause}"
