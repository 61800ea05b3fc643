"""What an alert says. It names no customer: it may be read on a locked phone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import contains_eager

from shop.accounts.roles import PERMISSIONS
from shop.attention.feeds import Feed, Topic
from shop.attention.problems import Problem
from shop.attention.undelivered import OF_MAIL
from shop.audit.log import Event
from shop.core.db import db
from shop.orders.models import Order, Origin
from shop.orders.status import OrderStatus
from shop.outbox.models import Channel
from shop.payments.models import Claim, ClaimStatus
from shop.payments.providers import provider_label
from shop.shops.formats import format_money

_MOST_NAMED = 5
_PLACED = ("order.placed", "trade.created")


@dataclass(frozen=True, slots=True)
class News:
    title: str
    lines: list[str]
    # Where a tap leads.
    path: str


def news_for(feed: Feed) -> News | None:
    """All that came since the feed's last alert and still matters, as one."""
    parts = [
        part
        for topic in (Topic.CLAIMS, Topic.ORDERS, Topic.PROBLEMS)
        if topic in feed.topics and (part := _READERS[topic](feed))
    ]
    if len(parts) < 2:
        return next(iter(parts), None)
    lines = [line for part in parts for line in part.lines]
    return News(" · ".join(part.title for part in parts), lines, "/admin/today")


def _claims(feed: Feed) -> News | None:
    waiting = select(Claim).join(Claim.order).where(_is_new_claim(feed)).order_by(Claim.id)

    def describe(claim: Claim) -> News:
        order = claim.order
        amount = format_money(claim.amount, order.currency)
        return News(
            f"Payment to review for {order.label}",
            [f"Order {order.label}: {amount} reported by {provider_label(claim.provider)}."],
            f"/admin/orders/{order.uid}#claim-{claim.uid}",
        )

    with_orders = waiting.options(contains_eager(Claim.order))
    return _gathered(with_orders, describe, "payments to review", "/admin/payments")


def _orders(feed: Feed) -> News | None:
    handled = select(Event.id).where(Event.order_id == Order.id, Event.actor_id == feed.user_id)
    placed = select(Order).where(
        _happened(feed, _PLACED),
        Order.origin.not_in([Origin.RENEWAL, Origin.STANDING]),
        Order.status.not_in([OrderStatus.CANCELLED, OrderStatus.EXPIRED]),
        ~handled.exists(),
    )
    if Topic.CLAIMS in feed.topics:
        # Its claim is in this same alert, and speaks for both.
        claimed = select(Claim.id).where(Claim.order_id == Order.id, _is_new_claim(feed))
        placed = placed.where(~claimed.exists())

    def describe(order: Order) -> News:
        total = format_money(order.total, order.currency)
        way = f" ({provider_label(order.provider)})" if order.provider else ""
        paid = ", paid" if order.status is OrderStatus.PAID else ""
        line = f"Order {order.label}: {total}{paid}{way}."
        return News(f"New order {order.label}", [line], f"/admin/orders/{order.uid}")

    return _gathered(placed.order_by(Order.id), describe, "new orders", "/admin/orders")


def _problems(feed: Feed) -> News | None:
    raised = select(Problem).where(
        Problem.serial > feed.problem_serial,
        Problem.dismissed_at.is_(None),
        Problem.needs.in_(PERMISSIONS[feed.user.role]),
        Problem.seen_by_id.is_distinct_from(feed.user_id),
    )
    if feed.channel is Channel.EMAIL:
        raised = raised.where(~Problem.key.startswith(OF_MAIL))

    def describe(problem: Problem) -> News:
        return News("Something needs you", [problem.text], problem.path)

    return _gathered(raised.order_by(Problem.serial), describe, "things need you", "/admin/today")


def _is_new_claim(feed: Feed) -> ColumnElement[bool]:
    return (Claim.status == ClaimStatus.SUBMITTED) & _happened(feed, ["claim.submitted"])


def _happened(feed: Feed, actions: Sequence[str]) -> ColumnElement[bool]:
    """To an order that is not the reader's own."""
    since = select(Event.order_id).where(Event.id > feed.event_id, Event.action.in_(actions))
    return Order.id.in_(since) & Order.customer_id.is_distinct_from(feed.user_id)


def _gathered(
    query: Select[Any], describe: Callable[[Any], News], many: str, path: str
) -> News | None:
    counted = query.add_columns(func.count().over()).limit(_MOST_NAMED)
    rows = db.session.execute(counted).all()
    named = [describe(record) for record, _count in rows]
    if len(named) < 2:
        return next(iter(named), None)
    lines, count = [line for each in named for line in each.lines], rows[0][1]
    if count > len(named):
        lines.append(f"And {count - len(named)} more.")
    return News(f"{count} {many}", lines, path)


_READERS = {Topic.CLAIMS: _claims, Topic.ORDERS: _orders, Topic.PROBLEMS: _problems}
