"""Tells a customer something, on whichever of email and phone they have."""

from typing import Any

from shop.core.contact import country_of_phone
from shop.core.settings import settings
from shop.outbox.models import Channel
from shop.outbox.posting import post, send_email
from shop.shops.current import current_shop
from shop.shops.texting import NoticeKind, SmsRoute

# Any other notice is about a plan, a supply or their meals.
_KINDS = {
    "order_placed": NoticeKind.PLACED,
    "payment_submitted": None,
    "payment_approved": NoticeKind.PAYMENTS,
    "payment_rejected": NoticeKind.PAYMENTS,
    "payment_short": NoticeKind.PAYMENTS,
    "order_on_hold": NoticeKind.PAYMENTS,
    "advance_received": NoticeKind.PAYMENTS,
    "order_shipped": NoticeKind.SHIPPED,
    "order_changed": NoticeKind.CHANGES,
    "order_cancelled": NoticeKind.CHANGES,
    "order_expired": NoticeKind.CHANGES,
    "goods_received": NoticeKind.CHANGES,
    "refund_sent": NoticeKind.CHANGES,
}


def notify(
    template: str, email: str | None, phone: str, *, language: str | None, **facts: Any
) -> None:
    """`template` names a file in templates/mail. A text is its subject and its link."""
    send_email(template, email, language=language, **facts)
    if _goes_by_text(template, email, phone):
        post(Channel.SMS, template, phone, {"language": language, **facts})


def would_reach(template: str, email: str | None, phone: str) -> bool:
    return bool(email) or _goes_by_text(template, email, phone)


def _goes_by_text(template: str, email: str | None, phone: str) -> bool:
    texting = current_shop().texting
    is_chosen = _KINDS.get(template, NoticeKind.PLANS) in texting.notices
    is_needed = texting.beside_email or not email
    return is_chosen and is_needed and not texting.sends_only_codes and can_text(phone)


def sends_mail() -> bool:
    return bool(current_shop().mailing.host or settings().smtp_url)


def mail_is_seen() -> bool:
    """Whether a page may say that a mail was sent. A demo's is read in its mailbox."""
    return sends_mail() or current_shop().is_demo


def sends_texts() -> bool:
    """A demo keeps them in its mailbox."""
    shop = current_shop()
    return shop.texting.route is not SmsRoute.NONE or shop.is_demo


def can_text(phone: str) -> bool:
    shop = current_shop()
    return sends_texts() and country_of_phone(phone) in (shop.texting.countries or (shop.country,))
