from enum import StrEnum


class OrderStatus(StrEnum):
    DRAFT = "draft"
    AWAITING_PAYMENT = "awaiting_payment"
    IN_REVIEW = "in_review"
    REJECTED = "rejected"
    # Money has come, but what it is for cannot be given. Staff complete the order or cancel it.
    ON_HOLD = "on_hold"
    PAID = "paid"
    CANCELLED = "cancelled"
    EXPIRED = "expired"


_S = OrderStatus

MOVES: dict[OrderStatus, frozenset[OrderStatus]] = {
    _S.DRAFT: frozenset({_S.AWAITING_PAYMENT, _S.CANCELLED}),
    _S.AWAITING_PAYMENT: frozenset({_S.IN_REVIEW, _S.ON_HOLD, _S.PAID, _S.CANCELLED, _S.EXPIRED}),
    _S.IN_REVIEW: frozenset({_S.AWAITING_PAYMENT, _S.REJECTED, _S.ON_HOLD, _S.PAID, _S.CANCELLED}),
    _S.REJECTED: frozenset(
        {_S.AWAITING_PAYMENT, _S.IN_REVIEW, _S.ON_HOLD, _S.PAID, _S.CANCELLED, _S.EXPIRED}
    ),
    _S.ON_HOLD: frozenset({_S.AWAITING_PAYMENT, _S.REJECTED, _S.PAID, _S.CANCELLED}),
    # Back to awaiting payment only when a payment that was booked by mistake is undone.
    _S.PAID: frozenset({_S.AWAITING_PAYMENT, _S.CANCELLED}),
    _S.CANCELLED: frozenset(),
    # Money can arrive late. The order then takes its holds again, if they are still to be had.
    _S.EXPIRED: frozenset({_S.AWAITING_PAYMENT, _S.IN_REVIEW, _S.PAID, _S.CANCELLED}),
}

# The shop is still expecting money for these.
OPEN = (_S.AWAITING_PAYMENT, _S.IN_REVIEW, _S.REJECTED)
# These may yet go ahead, and have not lapsed.
UNDECIDED = (*OPEN, _S.ON_HOLD)


class Fulfilment(StrEnum):
    # It has no goods, or none that will be sent.
    NONE = "none"
    TO_SEND = "to_send"
    SENT = "sent"
    DELIVERED = "delivered"
    RETURNED = "returned"
    REFUSED = "refused"
