"""Supplies whose renewal is due and has not been made. They stay on Today until it is."""

from datetime import timedelta

from sqlalchemy import ColumnElement, func, select

from shop.attention.problems import clear_problem, report_problem
from shop.core import clock
from shop.core.db import db
from shop.sales.renewing.merchant_edits.effects import counted
from shop.subscriptions.models import Subscription, SubscriptionKind, SubscriptionStatus

_KEY = "supplies-stuck"
# One that fails with an error has no `problem` to show for it, and only falls behind.
_BEHIND_BY = timedelta(hours=1)


def is_stuck() -> ColumnElement[bool]:
    is_supply = Subscription.kind == SubscriptionKind.SUPPLY
    held_up = (Subscription.problem != "") | (Subscription.notice_at <= clock.now() - _BEHIND_BY)
    return is_supply & (Subscription.status == SubscriptionStatus.ACTIVE) & held_up


def report_stuck_supplies() -> None:
    if count := db.session.scalar(select(func.count(Subscription.id)).where(is_stuck())):
        text = f"{counted(count, 'supply')} cannot be renewed."
        report_problem(_KEY, text, path="/admin/supplies?show=stuck")
    else:
        clear_problem(_KEY)
