"""Tells staff what is new. It reads what is stored, so a sale does no work for it."""

import logging

from flask_babel import force_locale
from sqlalchemy import func, select

from shop.accounts.models import User
from shop.attention.devices import devices_of, drop_signed_out_devices, push
from shop.attention.feeds import ALERT, CHANNELS, IS_STAFF, Feed, feeds_of_staff, present
from shop.core.db import db
from shop.core.scope import every
from shop.core.transactions import transaction
from shop.jobs.alert_content import news_for
from shop.outbox.models import Channel
from shop.outbox.posting import send_email
from shop.shops.current import find_shops, inside

log = logging.getLogger(__name__)


def alert_staff() -> None:
    for shop in find_shops():
        with inside(shop), force_locale("en"):
            try:
                send_alerts()
            except Exception:
                db.session.rollback()
                log.exception("Alerts failed for shop %s.", shop.slug)


def send_alerts() -> None:
    if not _anything_to_do():
        return
    with transaction():
        drop_signed_out_devices()
        mark = present()
        for feed in feeds_of_staff():
            if feed.is_behind(mark) and not feed.is_paused:
                _tell(feed)
                feed.move_to(mark)


def _anything_to_do() -> bool:
    """A quiet shop's lock is not taken."""
    feeds, mark = every(Feed), present()
    staff = db.session.scalar(select(func.count(User.id)).where(IS_STAFF)) or 0
    staff_changed = len(feeds) != staff * len(CHANNELS)
    return staff_changed or any(feed.is_behind(mark) and not feed.is_paused for feed in feeds)


def _tell(feed: Feed) -> None:
    by_mail = feed.channel is Channel.EMAIL
    devices = [] if by_mail else devices_of(feed.user)
    if not (by_mail or devices) or (news := news_for(feed)) is None:
        return
    if by_mail:
        facts = {"title": news.title, "lines": news.lines, "path": news.path}
        send_email(ALERT, feed.user.email, language="en", name=feed.user.name, **facts)
    for device in devices:
        push(device, news.title, "\n".join(news.lines), news.path)
    feed.pause()
