"""What each member of staff wants to hear of on each channel, and how far they have heard."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint, func, select
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.accounts.models import User
from shop.accounts.roles import Permission, Role
from shop.attention.problems import Problem
from shop.audit.log import Event
from shop.core import clock
from shop.core.columns import Document
from shop.core.db import db
from shop.core.scope import ShopRecord, every, first
from shop.core.transactions import transaction
from shop.outbox.models import Channel, Message

# The topic of an alert in the outbox.
ALERT = "staff_alert"
# Seconds of quiet after an alert: at first, and at most when a rush goes on.
_PAUSES = {Channel.EMAIL: (60, 900), Channel.PUSH: (20, 160)}
CHANNELS = tuple(_PAUSES)
IS_STAFF = User.role.in_([role for role in Role if role is not Role.CUSTOMER])


class Topic(StrEnum):
    ORDERS = "orders"
    CLAIMS = "claims"
    PROBLEMS = "problems"


# Each problem says for itself who may see it.
_NEEDS = {Topic.ORDERS: Permission.VIEW_ORDERS, Topic.CLAIMS: Permission.REVIEW_PAYMENTS}


@dataclass(frozen=True, slots=True)
class Mark:
    """A place in the audit log and among the problems. Both grow under the shop's lock."""

    event_id: int
    problem_serial: int


class Feed(ShopRecord):
    __tablename__ = "alert_feeds"
    __table_args__ = (UniqueConstraint("shop_id", "user_id", "channel"),)

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    channel: Mapped[Channel]
    # None until they choose, so that the default follows their role.
    chosen: Mapped[tuple[Topic, ...] | None] = mapped_column(Document(tuple[Topic, ...]))
    event_id: Mapped[int]
    problem_serial: Mapped[int]
    sent_at: Mapped[datetime | None]
    pause_seconds: Mapped[int] = mapped_column(default=0)

    user: Mapped[User] = relationship(lazy="joined", innerjoin=True)

    @property
    def topics(self) -> list[Topic]:
        return topics_of(self.user, self.channel, self.chosen)

    @property
    def is_paused(self) -> bool:
        return self._sent_within(self.pause_seconds)

    def is_behind(self, mark: Mark) -> bool:
        return self.event_id < mark.event_id or self.problem_serial < mark.problem_serial

    def move_to(self, mark: Mark) -> None:
        self.event_id = mark.event_id
        # The newest problem may have been cleared since.
        self.problem_serial = max(self.problem_serial, mark.problem_serial)

    def pause(self) -> None:
        """An alert that follows hard on the last one doubles the quiet after it."""
        shortest, longest = _PAUSES[self.channel]
        doubled = 2 * self.pause_seconds
        self.pause_seconds = min(doubled, longest) if self._sent_within(doubled) else shortest
        self.sent_at = clock.now()

    def _sent_within(self, seconds: int) -> bool:
        return self.sent_at is not None and clock.now() - self.sent_at < timedelta(seconds=seconds)


def topics_for(user: User) -> list[Topic]:
    return [t for t in Topic if user.is_staff and (t not in _NEEDS or user.can(_NEEDS[t]))]


def topics_of(user: User, channel: Channel, chosen: Collection[Topic] | None) -> list[Topic]:
    """A push needs a device that they turned on, which is choice enough."""
    if chosen is None:
        chosen = list(Topic) if channel is Channel.PUSH or user.role is Role.OWNER else []
    return [topic for topic in topics_for(user) if topic in chosen]


def choices_of(user: User) -> dict[Channel, list[Topic]]:
    chosen = {feed.channel: feed.chosen for feed in every(Feed, Feed.user_id == user.id)}
    return {channel: topics_of(user, channel, chosen.get(channel)) for channel in CHANNELS}


@transaction()
def choose_alerts(user: User, choices: Mapping[Channel, Collection[Topic]]) -> None:
    for feed in feeds_of_staff():
        if feed.user_id == user.id:
            feed.chosen = tuple(topic for topic in Topic if topic in choices[feed.channel])


def present() -> Mark:
    newest = (select(func.max(c)).scalar_subquery() for c in (Event.id, Problem.serial))
    event_id, problem_serial = db.session.execute(select(*newest)).one()
    return Mark(event_id or 0, problem_serial or 0)


def feeds_of_staff() -> list[Feed]:
    """Call in a transaction. A newcomer starts where the others have got to."""
    known = {(feed.user_id, feed.channel): feed for feed in every(Feed)}
    start = {
        "event_id": max((feed.event_id for feed in known.values()), default=0),
        "problem_serial": max((feed.problem_serial for feed in known.values()), default=0),
    }
    feeds = [
        known.get((user.id, channel)) or Feed(user=user, channel=channel, **start)
        for user in every(User, IS_STAFF)
        for channel in CHANNELS
    ]
    db.session.add_all(feeds)
    for of_a_leaver in set(known.values()) - set(feeds):
        db.session.delete(of_a_leaver)
    db.session.flush()
    return feeds


@transaction()
def skip_the_past() -> None:
    mark = present()
    for feed in feeds_of_staff():
        feed.move_to(mark)


def is_unwanted_alert(message: Message) -> bool:
    """Its reader left the staff while it waited."""
    return message.topic == ALERT and not first(User, User.email == message.recipient, IS_STAFF)
