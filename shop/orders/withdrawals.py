"""A consumer's statement that they withdraw from an order. Staff act on it."""

from datetime import date, datetime, timedelta

from flask_babel import gettext as _
from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.attention.problems import clear_problem, report_problem
from shop.audit.log import Actor
from shop.core import clock
from shop.core.columns import CreatedAt, Uid
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.rate_limits import RateLimit
from shop.core.scope import ShopRecord, every, first
from shop.core.transactions import transaction
from shop.markets.finding import current_market
from shop.orders.finding import NoSuchOrder, reference_as_stored
from shop.orders.flags import Flag, lower_flag, raise_flag
from shop.orders.models import Order, OrderKind
from shop.orders.notices import log_order
from shop.orders.parcels import ParcelStatus, parcels_of
from shop.orders.status import OrderStatus
from shop.outbox.posting import send_email
from shop.outbox.strangers import without_links
from shop.shops.current import current_shop
from shop.shops.formats import language

MOST_PER_ORDER = 5
_REFUND_WITHIN = timedelta(days=14)
_MISSES_PER_VISITOR = RateLimit("withdraw", 15, timedelta(minutes=15))
_CLOSED = (OrderStatus.CANCELLED, OrderStatus.EXPIRED, OrderStatus.DRAFT)


class Withdrawal(ShopRecord):
    __tablename__ = "withdrawals"

    uid: Mapped[Uid]
    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"), index=True)
    name: Mapped[str]
    email: Mapped[str]
    # Empty for the whole order.
    items: Mapped[str]
    created_at: Mapped[CreatedAt]
    closed_at: Mapped[datetime | None]

    order: Mapped[Order] = relationship()

    @property
    def refund_by(self) -> date:
        return current_shop().day_of(self.created_at) + _REFUND_WITHIN

    @property
    def is_late(self) -> bool:
        last_day = last_day_to_withdraw(self.order)
        return last_day is not None and current_shop().day_of(self.created_at) > last_day


def withdrawals_of(order: Order) -> list[Withdrawal]:
    has_any = current_market().withdrawal_days
    return every(Withdrawal, Withdrawal.order_id == order.id) if has_any else []


def is_withdrawn_from(subscription_id: int) -> bool:
    """From the whole of one of its orders, and staff have yet to act. Nothing renews meanwhile."""
    if not current_market().withdrawal_days:
        return False
    its_own = Withdrawal.order.has(Order.subscription_id == subscription_id)
    return bool(first(Withdrawal, its_own, Withdrawal.items == "", Withdrawal.closed_at.is_(None)))


def last_day_to_withdraw(order: Order) -> date | None:
    """None while the period has not begun, or the shop does not know when the goods arrived."""
    start = order.paid_at
    if order.goods and (order.address or order.shipping_line):
        outward = (ParcelStatus.SENT, ParcelStatus.DELIVERED)
        arrivals = [each.closed_at for each in parcels_of(order) if each.status in outward]
        is_all_there = all(arrivals) and not any(line.to_send for line in order.goods)
        start = max(filter(None, arrivals), default=None) if is_all_there else None
    if start is None:
        return None
    day = current_shop().day_of(start) + timedelta(days=current_market().withdrawal_days)
    # A period that ends in a weekend runs on to the Monday.
    return day + timedelta(days={5: 2, 6: 1}.get(day.weekday(), 0))


def offers_withdrawal(order: Order) -> bool:
    """On its own page. The form takes any order, since staff judge whether the right applies."""
    if not current_market().withdrawal_days or order.kind is OrderKind.MEAL:
        return False
    last_day = last_day_to_withdraw(order)
    return order.status not in _CLOSED and (last_day is None or current_shop().today <= last_day)


def order_to_withdraw(typed: str, email: str, *, visitor: str) -> Order:
    """By its reference, or by its number together with the email that it was placed with."""
    key = reference_as_stored(typed)
    _MISSES_PER_VISITOR.spend(visitor)
    by_number = (Order.number == key) & (Order.email == email)
    if (order := first(Order, (Order.reference == key) | by_number)) is None:
        raise NoSuchOrder("order")
    _MISSES_PER_VISITOR.refund(visitor)
    return order


@transaction()
def declare_withdrawal(order: Order, name: str, email: str, items: str) -> Withdrawal:
    """The same statement again, while it is open, is the same withdrawal."""
    earlier = withdrawals_of(order)
    for each in earlier:
        if each.closed_at is None and (each.name, each.email, each.items) == (name, email, items):
            return each
    if len(earlier) >= MOST_PER_ORDER:
        raise Refusal(_("We already have your withdrawal. To add to it, please contact the shop."))
    withdrawal = Withdrawal(order=order, name=name, email=email, items=items)
    db.session.add(withdrawal)
    db.session.flush()
    order.updated_at = clock.now()
    log_order(order, "order.withdrawal_received")
    facts = {"order_id": order.id, "name": name, "at": withdrawal.created_at.isoformat()}
    facts |= {"by": without_links(name), "goods": without_links(items), "reply_to": email}
    # Whoever placed the order hears of it too, in case the statement is not theirs.
    for recipient in dict.fromkeys((email, order.email)):
        send_email("withdrawal_received", recipient, language=language(), **facts)
    step = "Take the goods back" if order.shipped_at else "Do not send it" if order.goods else ""
    text = f"{order.label}: the customer has withdrawn{' from part of it' if items else ''}. "
    text += f"{step}. " if step else ""
    text += f"Refund by {withdrawal.refund_by:%-d %B}." if order.paid_at else "It is not paid yet."
    report_problem(_key(withdrawal), text, path=f"/admin/orders/{order.uid}")
    if any(line.to_send for line in order.goods):
        raise_flag(order, Flag.WITHDRAWN, "The customer has withdrawn. Look before you send it.")
    return withdrawal


@transaction()
def close_withdrawals(order: Order, *, by: Actor | None) -> None:
    for withdrawal in withdrawals_of(order):
        if withdrawal.closed_at is None:
            withdrawal.closed_at = clock.now()
            lower_flag(order, Flag.WITHDRAWN)
            clear_problem(_key(withdrawal))
            log_order(order, "order.withdrawal_handled", by=by)


def _key(withdrawal: Withdrawal) -> str:
    return f"withdrawal:{withdrawal.uid}"
