"""Every change to a voucher. Each is one statement, however many vouchers it touches."""

from datetime import datetime, timedelta
from typing import Any

from flask_babel import gettext as _
from sqlalchemy import ColumnElement, insert, select, update

from shop.audit import log as audit
from shop.catalog.kitchens import MealWindow
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.ids import readable_code
from shop.orders.models import Order
from shop.subscriptions.models import Subscription, SubscriptionStatus
from shop.subscriptions.periods import Period, Standing
from shop.subscriptions.shop_days import after
from shop.subscriptions.standing import retry_soon
from shop.vouchers.models import UNSPENT, Voucher, VoucherStatus, lapse_line
from shop.vouchers.wallet import is_lapsed, is_spendable

_VOID = "vouchers.void"


class TooFewVouchers(Refusal):
    def __init__(self) -> None:
        super().__init__(_("You do not have that many vouchers left."), field="vouchers")


def issue(subscription: Subscription, count: int, window: MealWindow | None) -> None:
    rows = [
        {
            "code": f"VCH-{readable_code(5)}-{readable_code(5)}",
            "subscription_id": subscription.id,
            "customer_id": subscription.customer_id,
            "meal_window": window,
            "expires_at": subscription.vouchers_expire_at,
            "paused": subscription.status is SubscriptionStatus.PAUSED,
        }
        for _each in range(count)
    ]
    db.session.execute(insert(Voucher), rows)
    subscription.vouchers_issued += count
    retry_soon(subscription.customer_id)


def redeem(order: Order) -> None:
    """Soonest expiry first; among equals, those tied to this meal before those for any."""
    chosen = _first(order.vouchers, is_spendable(order.customer_id, order.meal_window))
    changes = {"status": VoucherStatus.REDEEMED, "order_id": order.id, "redeemed_at": clock.now()}
    if _change(chosen, **changes) != order.vouchers:
        raise TooFewVouchers


def restore(order: Order, reason: str, count: int | None = None) -> None:
    """Vouchers outlive an expired plan. Gifts outlive a cancelled one, but not its payment."""
    spent: ColumnElement[bool] = Voucher.order_id == order.id
    if count is not None:
        spent &= Voucher.id.in_(
            db.session.scalars(select(Voucher.id).where(_first(count, spent))).all()
        )
    freed = {"order_id": None, "restored_at": clock.now(), "restoration_reason": reason}
    cancelled = Voucher.subscription.has(Subscription.status == SubscriptionStatus.CANCELLED)
    void = (~Voucher.given & cancelled) | is_unpaid_for()
    if lost := _change(spent & void, status=VoucherStatus.CANCELLED, **freed):
        audit.record(_VOID, order.label, order_id=order.id, count=lost)
    if _change(spent, status=VoucherStatus.RESTORED, **freed):
        retry_soon(order.customer_id)


def vouchers_lost_by(order: Order) -> int:
    """Those that it gave up after their plan had gone, and that nobody got back."""
    events = audit.events_of_order(order.id)
    return sum(event.details["count"] for event in events if event.action == _VOID)


def is_unpaid_for() -> ColumnElement[bool]:
    taken_back = select(Period.id).where(
        Period.subscription_id == Voucher.subscription_id, Period.standing == Standing.TAKEN_BACK
    )
    return taken_back.correlate(Voucher).exists()


def give(subscription: Subscription, count: int, to_customer_id: int) -> None:
    chosen = _first(count, _kept(subscription) & is_spendable(subscription.customer_id))
    if _change(chosen, customer_id=to_customer_id, given=True) != count:
        raise TooFewVouchers
    retry_soon(to_customer_id)


def pause(subscription: Subscription) -> None:
    _change(_kept(subscription) & (Voucher.expires_at >= lapse_line()), paused=True)


def resume(subscription: Subscription, expires_at: datetime) -> None:
    _change(_kept(subscription) & Voucher.paused, paused=False, expires_at=expires_at)
    retry_soon(subscription.customer_id)


def extend(subscription: Subscription, expires_at: datetime) -> None:
    alive = ~is_lapsed() & (Voucher.status != VoucherStatus.EXPIRED)
    _change(_kept(subscription) & alive, expires_at=expires_at)


def cancel_unspent(subscription: Subscription) -> int:
    unspent = _kept(subscription) & Voucher.status.in_(UNSPENT) & ~is_lapsed()
    return _change(unspent, status=VoucherStatus.CANCELLED)


def withdraw_given(subscription: Subscription) -> int:
    unspent = _given(subscription) & Voucher.status.in_(UNSPENT) & ~is_lapsed()
    return _change(unspent, status=VoucherStatus.CANCELLED)


def reinstate_given(subscription: Subscription, stopped_for: timedelta) -> None:
    """Each keeps the time that it had left, which the giver's pauses never added to."""
    alive = _given(subscription) & (Voucher.status != VoucherStatus.EXPIRED)
    dates = select(Voucher.expires_at).where(alive).distinct().order_by(Voucher.expires_at.desc())
    for expires_at in db.session.scalars(dates).all():
        later = after(expires_at, stopped_for)
        _change(alive & (Voucher.expires_at == expires_at), expires_at=later)
    _change(alive & (Voucher.status == VoucherStatus.CANCELLED), status=VoucherStatus.AVAILABLE)


def reinstate(subscription: Subscription, expires_at: datetime) -> None:
    kept = _kept(subscription)
    _change(kept & (Voucher.status == VoucherStatus.CANCELLED), status=VoucherStatus.AVAILABLE)
    _change(kept & (Voucher.status != VoucherStatus.EXPIRED), paused=False, expires_at=expires_at)


def expire_lapsed(limit: int) -> int:
    batch = select(Voucher.id).where(is_lapsed()).limit(limit)
    return _change(Voucher.id.in_(batch), status=VoucherStatus.EXPIRED)


def _kept(subscription: Subscription) -> ColumnElement[bool]:
    return (Voucher.subscription_id == subscription.id) & ~Voucher.given


def _given(subscription: Subscription) -> ColumnElement[bool]:
    return (Voucher.subscription_id == subscription.id) & Voucher.given


def _first(count: int, condition: ColumnElement[bool]) -> ColumnElement[bool]:
    in_order = (Voucher.expires_at, Voucher.meal_window.is_(None), Voucher.id)
    return Voucher.id.in_(select(Voucher.id).where(condition).order_by(*in_order).limit(count))


def _change(condition: ColumnElement[bool], **values: Any) -> int:
    changed = update(Voucher).where(condition).values(**values).returning(Voucher.id)
    return len(db.session.scalars(changed.execution_options(synchronize_session="fetch")).all())
