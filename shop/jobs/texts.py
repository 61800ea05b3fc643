"""Carries a text message from the outbox, within the shop's daily cap."""

from datetime import timedelta
from typing import Any

from sqlalchemy import delete

from shop.accounts.codes import CODE, LIFETIME, is_stale_code
from shop.accounts.roles import Permission
from shop.attention.problems import clear_problem, report_problem
from shop.core import clock
from shop.core.db import db
from shop.core.sealed import unseal
from shop.core.transactions import transaction
from shop.jobs.mail_content import write_letter
from shop.jobs.outcomes import Undeliverable, Unwanted
from shop.jobs.sms_routes import Text, send_text
from shop.outbox.models import Message, MessageStatus
from shop.outbox.notices import can_text
from shop.shops.counters import next_number
from shop.shops.current import current_shop
from shop.shops.models import Counter
from shop.shops.texting import SmsRoute

# A try whose answer was lost may have been sent and charged for, so there are few.
MOST_TRIES = 4
_NOTICE_FRESH_FOR = timedelta(hours=12)
_COUNTER = "texts "
_AT_THE_CAP = "texts-cap"


def carry_text(message: Message) -> dict[str, Any]:
    if is_stale_code(message):
        raise Unwanted
    is_code, age = message.topic == CODE, clock.now() - message.created_at
    letter, texting = write_letter(message), current_shop().texting
    if texting.route is SmsRoute.NONE:
        return {"status": MessageStatus.KEPT, "subject": letter.subject, "body": letter.short}
    code = unseal(message.payload["sealed_code"]) if is_code else ""
    fresh_for = LIFETIME - age if is_code else _NOTICE_FRESH_FOR
    try:
        send_within_limits(Text(message.uid, message.recipient, letter.short, fresh_for, code))
    except Undeliverable as failure:
        failure.for_good |= message.attempts >= MOST_TRIES
        raise
    return {"status": MessageStatus.SENT, "subject": letter.subject, "body": ""}


def send_within_limits(text: Text) -> None:
    texting = current_shop().texting
    if not can_text(text.to):
        raise Undeliverable("That number is not in a country that you send to.", for_good=True)
    if _count_one() > texting.daily_cap:
        report_problem(
            _AT_THE_CAP,
            f"Today's {texting.daily_cap} text messages are used up, so no more are going out.",
            path="/admin/sending",
            needs=Permission.MANAGE_SHOP,
        )
        raise Undeliverable("The day's limit on texts was reached.", for_good=True)
    clear_problem(_AT_THE_CAP)
    # Ends the read, so that no transaction is open while the provider is slow.
    db.session.commit()
    send_text(texting, text)


@transaction()
def _count_one() -> int:
    shop = current_shop()
    today = f"{_COUNTER}{shop.today}"
    earlier = Counter.name.startswith(_COUNTER) & (Counter.name != today)
    db.session.execute(delete(Counter).where(Counter.shop_id == shop.id, earlier))
    return next_number(today)
