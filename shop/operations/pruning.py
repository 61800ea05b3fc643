"""Deletes what has served its purpose. Orders, payments and the audit log are never pruned."""

from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, delete, select

from shop.accounts.codes import Code
from shop.carts.models import Cart
from shop.core import clock
from shop.core.db import db
from shop.core.idempotency import KEPT_FOR, KeptAnswer
from shop.core.rate_limits import Attempts
from shop.core.transactions import transaction
from shop.outbox.models import Message, MessageStatus

GUEST_CART_DAYS = 60
MAIL_DAYS = 30
_BATCH = 1000


def prune() -> None:
    """A batch of each kind per run, which keeps the lock short and still outpaces the shop."""
    now = clock.now()
    abandoned = Cart.updated_at < now - timedelta(days=GUEST_CART_DAYS)
    done = Message.status.in_([MessageStatus.SENT, MessageStatus.KEPT])
    _delete(Cart, Cart.id, abandoned & Cart.customer_id.is_(None))
    _delete(Message, Message.id, done & (Message.due_at < now - timedelta(days=MAIL_DAYS)))
    _delete(KeptAnswer, KeptAnswer.id, KeptAnswer.created_at < now - KEPT_FOR)
    _delete(Code, Code.id, Code.expires_at < now)
    _delete(Attempts, Attempts.key, Attempts.resets_at < now)


def _delete(model: Any, key: Any, is_old: ColumnElement[bool]) -> None:
    if keys := db.session.scalars(select(key).where(is_old).limit(_BATCH)).all():
        with transaction(books=False):
            db.session.execute(delete(model).where(key.in_(keys), is_old))
