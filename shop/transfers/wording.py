"""What staff read about sources and reasons."""

from flask_babel import lazy_gettext as _l

from shop.payments.providers import provider_label
from shop.shops.formats import format_day
from shop.transfers.arrivals import Reason, Source
from shop.transfers.models import Credit

SOURCES = {
    Source.FORWARDED: _l("Forwarded message"),
    Source.PASTED: _l("Pasted message"),
    Source.STATEMENT: _l("Statement"),
}

STATES = {
    "matched": _l("Matched"),
    "waiting": _l("Waiting"),
    "duplicate": _l("Duplicate"),
    "ignored": _l("Ignored"),
    "unreadable": _l("Unreadable"),
    "set_aside": _l("Set aside"),
}

REASONS = {
    Reason.NO_CLAIM: _l("Nobody has claimed this money."),
    Reason.NEAR_MISS: _l("A claim nearly fits: same amount, and a similar id or the same sender."),
    Reason.UNDERPAID: _l("Less came than is due."),
    Reason.OVERPAID: _l("More came than is due."),
    Reason.OTHER_CURRENCY: _l("It is not in the order's currency."),
    Reason.OTHER_SENDER: _l("It came from another sender than the customer gave."),
    Reason.CONTESTED: _l("Two customers lay claim to this money."),
    Reason.SEVERAL_ORDERS: _l("It names more than one order."),
    Reason.CLAIM_REJECTED: _l("A claim for this money was rejected."),
    Reason.EXPIRED: _l("Its order has expired."),
    Reason.ORDER_CLOSED: _l("Its order is not waiting for a payment."),
    Reason.MAYBE_REPEAT: _l("This may be a transfer that is already booked."),
    Reason.CONFLICT: _l("This id came with different amounts."),
    Reason.REVERSED: _l("A statement shows this money going back out."),
    Reason.BOOKED_DIFFERENTLY: _l("It was booked for another amount."),
    Reason.PAID_TWICE: _l("This transfer is booked twice."),
    Reason.TOO_OLD: _l("This money came long before the order was placed."),
    Reason.NEVER_ARRIVED: _l("Staff booked this, but the statement for its day does not show it."),
    Reason.UNDONE: _l("Its match was undone."),
    Reason.UNTRUSTED: _l("This message did not come from the provider. It may be forged."),
    Reason.SWITCHED_OFF: _l("An exact match that waits for your confirmation."),
}

# What the flag on an order says.
DOUBTS = {
    Reason.NEVER_ARRIVED: _l("Its payment was approved, but the statement does not show it."),
    Reason.REVERSED: _l("A statement shows its payment going back out."),
    Reason.BOOKED_DIFFERENTLY: _l("Its payment was booked for another amount than came."),
    Reason.PAID_TWICE: _l("The transfer that paid it is booked twice."),
}


def witnesses_of(credit: Credit) -> list[str]:
    seen = [SOURCES[source] for source in sorted(credit.arrival.sources)]
    gateway = [_l("Gateway")] if credit.by_gateway else []
    return [str(each) for each in [*gateway, *seen] or [_l("Booked by staff")]]


def describe(credit: Credit) -> str:
    """The evidence in one line, for the audit log."""
    parts = (
        *witnesses_of(credit),
        f"{provider_label(credit.provider)} {credit.transaction_id}".strip(),
        credit.sender,
        format_day(credit.day) if credit.day else "",
    )
    return ", ".join(filter(None, parts))
