"""What staff read about sources and reasons."""

from flask_babel import lazy_gettext as _l

from shop.transfers.arrivals import Reason, Source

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
    Reason.CLAIM_REJECTED: _l("The claim for this money was rejected."),
    Reason.EXPIRED: _l("Its order has expired."),
    Reason.ORDER_CLOSED: _l("Its order is not waiting for a payment."),
    Reason.MAYBE_REPEAT: _l("This may be a transfer that is already booked."),
    Reason.CONFLICT: _l("This id came with different amounts."),
    Reason.REVERSED: _l("The statement also shows this money going back out."),
    Reason.BOOKED_DIFFERENTLY: _l("Its claim was approved for another amount."),
    Reason.PAID_TWICE: _l("This transfer was approved twice, under its two ids."),
    Reason.UNDONE: _l("Its match was undone."),
    Reason.UNTRUSTED: _l("This message did not come from the provider. It may be forged."),
    Reason.SWITCHED_OFF: _l("An exact match that waits for your confirmation."),
}
