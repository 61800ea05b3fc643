"""What a refund takes from each line. Each takes from what is left, so together they are exact."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from flask_babel import gettext as _

from shop.core.errors import Refusal
from shop.core.money import round_half_up
from shop.orders.models import Order, OrderLine
from shop.payments.models import Refund, RefundShare
from shop.pricing.rounding import spread


@dataclass(frozen=True)
class Unrefunded:
    line: OrderLine
    quantity: Decimal
    amount: int
    tax: int

    def share(self, quantity: Decimal, amount: int) -> RefundShare:
        tax = round_half_up(Fraction(self.tax * amount, self.amount)) if amount else 0
        return RefundShare(self.line.id, quantity, amount, tax)


def unrefunded(lines: Iterable[OrderLine], refunds: Iterable[Refund]) -> list[Unrefunded]:
    shares = [share for refund in refunds for share in refund.shares]

    def left_of(line: OrderLine) -> Unrefunded:
        own = [share for share in shares if share.line_id == line.id]
        return Unrefunded(
            line,
            line.quantity - line.uncharged - sum(share.quantity for share in own),
            line.total - sum(share.amount for share in own),
            line.tax - sum(share.tax for share in own),
        )

    return [left_of(line) for line in lines]


def shares_by_line(left: list[Unrefunded], quantities: Mapping[int, Decimal]) -> list[RefundShare]:
    shares = []
    for rest in left:
        if quantity := quantities.get(rest.line.id):
            if not 0 < quantity <= rest.quantity:
                message = _(
                    "That is more of %(title)s than is left to refund.", title=rest.line.title
                )
                raise Refusal(message)
            # Units that a voucher paid for are the last to go, and take no money with them.
            charged = Fraction(rest.quantity - rest.line.vouchers)
            part = min(Fraction(quantity) / charged, Fraction(1)) if charged > 0 else Fraction(1)
            amount = round_half_up(rest.amount * part)
            shares.append(rest.share(quantity, amount))
    return shares


def shares_by_amount(left: list[Unrefunded], amount: int) -> list[RefundShare]:
    if amount > sum(rest.amount for rest in left):
        raise Refusal(_("That is more than is left to refund."), field="amount")
    parts = spread(amount, [rest.amount for rest in left])
    return [rest.share(Decimal(0), part) for rest, part in zip(left, parts, strict=True) if part]


def all_shares(left: list[Unrefunded]) -> list[RefundShare]:
    return [rest.share(rest.quantity, rest.amount) for rest in left if rest.quantity or rest.amount]


def write_off(order: Order, shares: Iterable[RefundShare]) -> None:
    """Takes them off the price, where there is no payment to refund them from."""
    lines = {line.id: line for line in order.lines}
    for share in shares:
        lines[share.line_id].uncharged += share.quantity
        for priced in (lines[share.line_id], order):
            priced.agreed_discount += share.amount - (0 if order.tax_included else share.tax)
            priced.tax -= share.tax
            priced.total -= share.amount
