"""Periods of plans

No end date changes. Each customer's orders and logged gifts are replayed by the old rules, and
fitted to the stored end from the newest backwards. Days that nothing accounts for, and days that
were paid for and lost, are marked as such for `shop check` to report.
"""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

NO_TIME, MOMENT, DAY = timedelta(0), timedelta(minutes=1), timedelta(days=1)
MICROSECOND = timedelta(microseconds=1)
LONGEST = timedelta(days=36_500)


def upgrade():
    periods = op.create_table(
        "periods",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("shop_id", sa.Integer(), nullable=False),
        sa.Column("customer_id", sa.Integer(), nullable=False),
        sa.Column("order_id", sa.Integer(), nullable=True),
        sa.Column(
            "source",
            sa.Enum(
                "order",
                "given_plan",
                "given_days",
                "pause",
                "unexplained",
                name="source",
                native_enum=False,
                length=32,
            ),
            nullable=False,
        ),
        sa.Column(
            "standing",
            sa.Enum(
                "held", "taken_back", "ended", "lost", name="standing", native_enum=False, length=32
            ),
            nullable=False,
        ),
        sa.Column("plan", sa.Text(), nullable=False),
        sa.Column("granted", sa.BigInteger(), nullable=True),
        sa.Column("value", sa.BigInteger(), nullable=False),
        sa.Column("home_id", sa.Integer(), nullable=False),
        sa.Column("subscription_id", sa.Integer(), nullable=False),
        sa.Column("unused", sa.BigInteger(), nullable=False),
        sa.Column("length", sa.BigInteger(), nullable=False),
        sa.Column("converted", sa.Boolean(), nullable=False),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["customer_id"], ["users.id"], name=op.f("fk_periods_customer_id")),
        sa.ForeignKeyConstraint(["home_id"], ["subscriptions.id"], name=op.f("fk_periods_home_id")),
        sa.ForeignKeyConstraint(["order_id"], ["orders.id"], name=op.f("fk_periods_order_id")),
        sa.ForeignKeyConstraint(["shop_id"], ["shops.id"], name=op.f("fk_periods_shop_id")),
        sa.ForeignKeyConstraint(
            ["subscription_id"], ["subscriptions.id"], name=op.f("fk_periods_subscription_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_periods")),
        sa.UniqueConstraint("order_id", name=op.f("uq_periods_order_id")),
    )
    with op.batch_alter_table("periods", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_periods_customer_id"), ["customer_id"], unique=False)
        batch_op.create_index(
            batch_op.f("ix_periods_subscription_id"), ["subscription_id"], unique=False
        )

    with op.batch_alter_table("subscriptions", schema=None) as batch_op:
        batch_op.add_column(sa.Column("plan_changes_at", sa.DateTime(), nullable=True))
        batch_op.create_index(
            batch_op.f("ix_subscriptions_shop_id_kind_status_plan_changes_at"),
            ["shop_id", "kind", "status", "plan_changes_at"],
            unique=False,
        )

    history, rows = History(op.get_bind()), []
    for records in history.records.values():
        found = _of_memberships([each for each in records if each.kind == "membership"], history)
        for record in records:
            found += _of_meal_plan(record, history) if record.kind == "meal" else []
        rows += [period.row() for period in found]
        if len(rows) >= 5000:
            op.bulk_insert(periods, rows)
            rows = []
    op.bulk_insert(periods, rows)


class History:
    def __init__(self, connection):
        def grouped(key, sql, *times, **types):
            groups = defaultdict(list)
            query = sa.text(sql).columns(**dict.fromkeys(times, sa.DateTime), **types)
            for row in connection.execute(query):
                groups[key(row)].append(row)
            return groups

        self.now = datetime.now(UTC).replace(tzinfo=None)
        self.records = grouped(
            lambda record: record.customer_id,
            "SELECT id, uid, shop_id, customer_id, kind, status, plan, starts_at, ends_at,"
            " cancelled_at FROM subscriptions"
            " WHERE plan IS NOT NULL AND customer_id IS NOT NULL ORDER BY id",
            *("starts_at", "ends_at", "cancelled_at"),
        )
        self.orders = grouped(
            lambda order: order.subscription_id,
            "SELECT id, subscription_id, plan, status, total, tax, tax_included, paid_at,"
            " revoked_at, (SELECT COALESCE(SUM(amount), 0) FROM refunds"
            " WHERE order_id = orders.id AND shares != '[]') AS refunded FROM orders"
            " WHERE plan IS NOT NULL AND (paid_at IS NOT NULL OR revoked_at IS NOT NULL)"
            " ORDER BY id",
            *("paid_at", "revoked_at"),
        )
        self.events = grouped(
            lambda event: event.details.get("subscription"),
            "SELECT action, at, details FROM audit_events WHERE action IN"
            " ('subscription.granted', 'subscription.extended', 'subscription.resumed')"
            " ORDER BY id",
            "at",
            details=sa.JSON,
        )

    def grants(self, record):
        """Its orders and gifts, oldest first."""
        found = [_bought(record, order) for order in self.orders[record.id]]
        plan = json.loads(record.plan)
        for event in self.events[record.uid]:
            if event.action == "subscription.granted":
                found.append(_given(record, "given_plan", event.at, _term(plan)))
            elif event.action == "subscription.extended":
                found.append(_given(record, "given_days", event.at, event.details["days"] * DAY))
        if not _is_free(record) and all(each.source == "given_days" for each in found):
            # Granted by a program, which logs no gift.
            found.insert(0, _given(record, "given_plan", record.starts_at, _term(plan)))
        return sorted(found, key=lambda period: period.at)


@dataclass(eq=False)
class Period:
    home: sa.Row
    source: str
    at: datetime
    plan: str
    granted: timedelta | None
    value: int
    order: sa.Row | None = None
    standing: str = "held"
    converted: bool = False

    def __post_init__(self):
        self.record = self.home
        self.unused = self.length = self.granted or NO_TIME
        self.run_from(self.at)

    def run_from(self, start):
        self.starts_at, self.ends_at = start, None if self.granted is None else start + self.length

    def outlasts(self, moment):
        return self.ends_at is None or self.ends_at > moment

    def shorten_to(self, length):
        if length != self.length:
            self.unused, self.length = self.unused * (length / self.length), length

    def row(self):
        plain = ("source", "standing", "plan", "value", "converted", "starts_at", "ends_at")
        return {name: getattr(self, name) for name in plain} | {
            "shop_id": self.home.shop_id,
            "customer_id": self.home.customer_id,
            "order_id": self.order.id if self.order else None,
            "home_id": self.home.id,
            "subscription_id": self.record.id,
            "granted": None if self.granted is None else self.granted // MICROSECOND,
            "unused": self.unused // MICROSECOND,
            "length": self.length // MICROSECOND,
            "created_at": self.at,
        }


def _is_free(record):
    return json.loads(record.plan)["key"] == "free"


def _term(plan):
    return None if plan["days"] is None else plan["days"] * DAY


def _bought(record, order):
    value = order.total if order.tax_included else order.total - order.tax
    at, term = order.paid_at or order.revoked_at, _term(json.loads(order.plan))
    period = Period(record, "order", at, order.plan, term, value, order)
    # `revoked_at` stayed on an order that was undone and then paid again.
    if order.revoked_at and (order.status != "paid" or order.refunded >= order.total > 0):
        period.standing = "taken_back"
        period.starts_at = period.ends_at = order.revoked_at
    return period


def _given(record, source, at, length):
    plan = json.loads(record.plan)
    share = length / _term(plan) if length and plan["days"] else 1
    return Period(record, source, at, record.plan, length, round(plan["price"] * share))


def _of_meal_plan(record, history):
    periods, cursor = history.grants(record), record.starts_at
    periods.sort(key=lambda period: period.source == "given_days")
    for period in periods:
        period.shorten_to(max(NO_TIME, min(period.length, record.ends_at - cursor)))
        period.run_from(min(cursor, record.ends_at))
        cursor = period.ends_at
    if cursor < record.ends_at:
        stood_still = any(order.revoked_at for order in history.orders[record.id]) or any(
            event.action == "subscription.resumed" for event in history.events[record.uid]
        )
        source = "pause" if stood_still else "unexplained"
        periods.append(Period(record, source, cursor, record.plan, record.ends_at - cursor, 0))
    for period in periods:
        if record.status == "cancelled" and period.standing == "held":
            period.standing = "ended"
    return periods


def _of_memberships(records, history):
    periods, queue = [], []
    for record, successor in zip(records, [*records[1:], None], strict=False):
        grants = history.grants(record)
        periods += grants
        queue = [period for period in queue if period.outlasts(record.starts_at)]
        queue = _replay(record, queue, [each for each in grants if each.standing == "held"])
        taken_at = [each.ends_at for each in periods if each.standing == "taken_back"]
        if record.status == "active":
            return _fit(record, queue, periods, history.now) + periods
        end = record.cancelled_at or record.ends_at or history.now
        replaced = successor and not _is_free(successor) and successor.starts_at - end < MOMENT
        if record.status == "expired" and replaced:
            continue
        by_refund = record.cancelled_at and any(abs(at - end) < MOMENT for at in taken_at)
        for period in (each for each in queue if each.outlasts(end)):
            period.standing = "lost" if by_refund else "ended"
            if not by_refund:
                period.starts_at, period.ends_at = min(period.starts_at, end), end
        queue = []
    return periods


def _replay(record, carried, own):
    """Under a plan for life, the earlier periods run on as they were."""
    plan, cursor = json.loads(record.plan), record.starts_at
    # A record that became a plan for life was first sold by the term.
    first = json.loads(own[0].plan) if own else plan
    for period in carried if first["days"] else ():
        if period.granted is None:
            period.standing, period.ends_at = "ended", record.starts_at
            continue
        period.shorten_to(min(period.length, period.ends_at - record.starts_at))
        was = json.loads(period.plan)
        if was["currency"] == first["currency"] and first["price"]:
            paid = period.value * (period.unused / period.granted) if period.order else 0
            period.length = min(paid / first["price"] * first["days"], LONGEST.days) * DAY
        period.record, period.converted = record, True
        period.run_from(cursor)
        cursor = period.ends_at
    for period in own:
        from_the_end = period.source == "given_days"
        start = max(period.at, record.starts_at if period.granted is None else cursor)
        period.run_from(cursor if from_the_end else start)
        cursor = period.ends_at or cursor
    return [period for period in carried + own if period.standing == "held"]


def _fit(record, queue, periods, now):
    """Makes the periods end where the record does. Returns one for any time that they lack."""
    if _is_free(record):
        return []
    for_life = [period for period in queue if period.granted is None]
    if record.ends_at is None:
        own = any(period.record is record for period in for_life)
        return [] if own else [_given(record, "unexplained", record.starts_at, None)]
    for period in for_life:
        period.standing = "lost"
    queue, cursor = [period for period in queue if period not in for_life], record.ends_at
    for period in reversed(queue):
        period.shorten_to(max(NO_TIME, min(period.length, cursor - record.starts_at)))
        period.record = record
        period.run_from(cursor - period.length)
        cursor = period.starts_at
    gap = cursor - record.starts_at
    refunded_since = any(
        each.standing == "taken_back" and each.ends_at >= record.starts_at for each in periods
    )
    if queue and queue[0].converted and (gap < DAY or not refunded_since):
        # The old rule valued all the days left together, and so came to a little more or less.
        queue[0].length += gap
        queue[0].run_from(record.starts_at)
    elif not queue or (gap and cursor > now):
        return [_given(record, "unexplained", record.starts_at, gap)]
    return []
