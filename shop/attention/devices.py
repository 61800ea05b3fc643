"""The phones and computers on which staff take pushes. Each lasts as long as its sign-in."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, ForeignKey, String, UniqueConstraint, delete, select
from sqlalchemy.orm import Mapped, mapped_column

from shop.accounts.models import User
from shop.accounts.sign_out import EndedSession
from shop.attention.feeds import ALERT, IS_STAFF
from shop.attention.push_keys import can_encrypt_to
from shop.core.columns import CreatedAt, Uid
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.ids import secret_digest
from shop.core.outbound import ForbiddenAddress, check_address
from shop.core.rate_limits import RateLimit
from shop.core.scope import ShopRecord, every, first
from shop.core.sealed import seal
from shop.core.settings import settings
from shop.core.transactions import transaction
from shop.outbox.models import Channel
from shop.outbox.posting import post

MOST_DEVICES = 10
_LONGEST_ENDPOINT = 2000
_LONGEST_KEY = 100
_TRIALS = RateLimit("push-trials", 10, timedelta(minutes=10))


@dataclass(frozen=True, slots=True)
class PushSubscription:
    """As a browser hands it over."""

    endpoint: str
    key: str
    secret: str


class Device(ShopRecord):
    __tablename__ = "push_devices"
    __table_args__ = (UniqueConstraint("shop_id", "digest"),)

    uid: Mapped[Uid]
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    name: Mapped[str]
    endpoint: Mapped[str]
    # Of the endpoint, which may be too long for an index.
    digest: Mapped[str] = mapped_column(String(64))
    key: Mapped[str]
    sealed_secret: Mapped[str]
    # The account's stamp and the browser's session. When either ends, so do the pushes.
    stamp: Mapped[str]
    sign_in: Mapped[str] = mapped_column(String(64))
    last_error: Mapped[str] = mapped_column(default="")
    reached_at: Mapped[datetime | None]
    created_at: Mapped[CreatedAt]


def _is_signed_in() -> ColumnElement[bool]:
    account = select(User.id).where(User.id == Device.user_id, User.stamp == Device.stamp, IS_STAFF)
    ended = select(EndedSession.digest).where(EndedSession.digest == Device.sign_in)
    return account.exists() & ~ended.exists()


def devices_of(user: User) -> list[Device]:
    return every(Device, Device.user_id == user.id, _is_signed_in())


def signed_in_device(uid: str) -> Device | None:
    return first(Device, Device.uid == uid, _is_signed_in())


@transaction()
def add_device(user: User, subscription: PushSubscription, *, name: str, sign_in: str) -> Device:
    """A browser has one subscription, and it belongs to whoever turned it on last."""
    _check(subscription)
    digest = secret_digest(subscription.endpoint)
    drop_signed_out_devices()
    drop_devices((Device.sign_in == sign_in) & (Device.digest != digest))
    if sum(device.digest != digest for device in devices_of(user)) >= MOST_DEVICES:
        raise Refusal(f"You can have alerts on up to {MOST_DEVICES} devices. Remove one first.")
    # A new uid for a new reader, so that pushes which wait for the last one are dropped.
    drop_devices((Device.digest == digest) & (Device.user_id != user.id))
    device = first(Device, Device.digest == digest) or Device(digest=digest, user_id=user.id)
    device.name, device.stamp, device.sign_in = name, user.stamp, sign_in
    device.endpoint, device.key = subscription.endpoint, subscription.key
    device.sealed_secret = seal(subscription.secret)
    db.session.add(device)
    return device


@transaction()
def drop_devices(which: ColumnElement[bool]) -> None:
    db.session.execute(delete(Device).where(which))


def drop_signed_out_devices() -> None:
    if ids := db.session.scalars(select(Device.id).where(~_is_signed_in())).all():
        drop_devices(Device.id.in_(ids))


def push(device: Device, title: str, body: str, path: str) -> None:
    post(Channel.PUSH, ALERT, device.uid, {"title": title, "body": body, "path": path})


def send_trial(user: User) -> None:
    if not (devices := devices_of(user)):
        raise Refusal("Turn on alerts on a phone or computer first.")
    _TRIALS.spend(user.uid)
    with transaction():
        for device in devices:
            push(device, "Alerts are working", "This is how you will hear.", "/admin/today")


def _check(subscription: PushSubscription) -> None:
    endpoint, keys = subscription.endpoint, (subscription.key, subscription.secret)
    fits = len(endpoint) <= _LONGEST_ENDPOINT and max(map(len, keys)) <= _LONGEST_KEY
    if not (fits and can_encrypt_to(*keys)):
        raise Refusal("This browser's details for alerts are not usable. Try another browser.")
    try:
        parts = check_address(endpoint)
    except ForbiddenAddress as forbidden:
        raise Refusal(str(forbidden)) from None
    if parts.auth or (parts.scheme != "https" and not settings().private_addresses):
        raise Refusal("This browser's address for alerts is not a secure one.")
