"""The dashboard's figures. The page, its JSON and the API all start from `figures`."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from flask_babel import gettext as _
from sqlalchemy import func, select

from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.outbox.health import is_stale, last_sweep
from shop.outbox.models import Channel, Message, MessageStatus
from shop.outbox.queue import queue_is_up
from shop.reports.period import Period
from shop.reports.revenue import CouponUse, Day, Revenue, coupon_use, revenue
from shop.reports.reviews import Approvals, Waiting, approvals, review_backlog
from shop.reports.subscribers import Subscribers, VouchersOwed, subscribers, vouchers_owed
from shop.shops.current import current_shop

USUAL_DAYS = 30
MOST_DAYS = 366

_IS_MAIL = Message.channel == Channel.EMAIL


@dataclass(frozen=True, slots=True)
class Health:
    last_sweep: datetime | None
    worker_is_stale: bool
    queue_is_up: bool
    mail_waiting: int
    mail_failed: int


@dataclass(frozen=True, slots=True)
class Figures:
    period: Period
    revenue: list[Revenue]
    waiting: Waiting
    approvals: Approvals
    subscribers: list[Subscribers]
    vouchers: list[VouchersOwed]
    coupons: list[CouponUse]
    health: Health


def figures(days: int = USUAL_DAYS) -> Figures:
    if not 1 <= days <= MOST_DAYS:
        raise Refusal(_("Choose from 1 to %(most)d days.", most=MOST_DAYS), field="days")
    period = Period.ending_today(days)
    return Figures(
        period,
        revenue(period),
        review_backlog(),
        approvals(period),
        subscribers(period),
        vouchers_owed(),
        coupon_use(period),
        _health(),
    )


def figures_as_json(days: int = USUAL_DAYS) -> dict[str, Any]:
    """Amounts are decimal strings, and dates ISO."""
    found = figures(days)
    swept_at = found.health.last_sweep
    return {
        "first_day": found.period.first.isoformat(),
        "last_day": found.period.last.isoformat(),
        "time_zone": current_shop().time_zone,
        "revenue": [
            {
                "currency": each.currency,
                **_flows(each, each.currency),
                **_amounts(each, each.currency, "test_payments"),
                "days": [{"day": d.day.isoformat(), **_flows(d, each.currency)} for d in each.days],
            }
            for each in found.revenue
        ],
        "pending_claims": asdict(found.waiting),
        "approvals": asdict(found.approvals),
        "subscriptions": [
            asdict(each) | {"churn_percent": each.churn_percent} for each in found.subscribers
        ],
        "unredeemed_vouchers": [
            asdict(each) | _amounts(each, each.currency, "value") for each in found.vouchers
        ],
        "coupons": [
            asdict(each) | _amounts(each, each.currency, "discount", "sales")
            for each in found.coupons
        ],
        "health": asdict(found.health) | {"last_sweep": swept_at and swept_at.isoformat()},
    }


def failed_mail(most: int = 5) -> list[Message]:
    failed = select(Message).where(_IS_MAIL, Message.status == MessageStatus.FAILED)
    return list(db.session.scalars(failed.order_by(Message.id.desc()).limit(most)))


def _health() -> Health:
    def mail(status: MessageStatus) -> int:
        count = select(func.count(Message.id)).where(_IS_MAIL, Message.status == status)
        return db.session.scalar(count) or 0

    swept_at = last_sweep()
    waiting, failed = mail(MessageStatus.PENDING), mail(MessageStatus.FAILED)
    return Health(swept_at, is_stale(swept_at), queue_is_up(), waiting, failed)


def _amounts(source: object, currency: str, *names: str) -> dict[str, str]:
    return {name: str(Money(getattr(source, name), currency)) for name in names}


def _flows(source: Revenue | Day, currency: str) -> dict[str, str]:
    return _amounts(source, currency, "received", "refunded", "net")
