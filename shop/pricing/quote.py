"""The pricing function. Discounts apply in turn, each to what the earlier ones left."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from shop.core.money import round_half_up
from shop.pricing.basket import Basket, Benefit, Delivery, Item
from shop.pricing.promotions import Misfit, misfit, shares_off
from shop.pricing.rounding import fraction_of, portion, round_together, spread


@dataclass(frozen=True, slots=True)
class TaxShare:
    """The part of a line that is taxed at one rate."""

    percent: Decimal
    net: int
    tax: int


@dataclass(slots=True)
class QuoteLine:
    """One line with its share of every discount and of tax."""

    unit_price: int
    subtotal: int
    tax_percent: Decimal
    agreed_discount: int = 0
    plan_discount: int = 0
    member_discount: int = 0
    vouchers: int = 0
    voucher_cover: int = 0
    coupon_discount: int = 0
    tax: int = 0
    total: int = 0
    # Only for shipping that follows the goods. `tax_percent` is then that of the largest.
    tax_shares: tuple[TaxShare, ...] | None = None

    @property
    def discounted(self) -> int:
        return (
            self.subtotal
            - self.agreed_discount
            - self.plan_discount
            - self.member_discount
            - self.voucher_cover
            - self.coupon_discount
        )


@dataclass(frozen=True, slots=True)
class Quote:
    currency: str
    tax_included: bool
    lines: Sequence[QuoteLine]
    shipping_line: QuoteLine | None
    coupon_misfit: Misfit | None
    subtotal: int
    agreed_discount: int
    plan_discount: int
    member_discount: int
    vouchers: int
    voucher_cover: int
    coupon_discount: int
    shipping: int
    tax: int
    total: int
    # Part of `shipping`.
    fee_line: QuoteLine | None = None

    @property
    def fee(self) -> int:
        return self.fee_line.subtotal if self.fee_line else 0

    @property
    def discounted(self) -> int:
        """The goods after every discount, before shipping and added tax."""
        return sum(line.discounted for line in self.lines)


def quote(basket: Basket) -> Quote:
    lines = [_line(item, basket) for item in basket.items]
    _discount_term(basket, lines)
    _discount_members(basket.items, lines)
    _cover_with_vouchers(basket, lines)
    coupon_misfit = _discount_coupon(basket, lines)
    shipping = _shipping_line(basket.delivery, lines) if basket.delivery and lines else None
    promotion = None if coupon_misfit else basket.promotion
    if shipping and promotion and promotion.benefit is Benefit.FREE_SHIPPING:
        shipping.coupon_discount = shipping.subtotal
    charged = [*lines, shipping] if shipping else lines
    if shipping and basket.delivery and basket.delivery.follows_goods:
        _tax_like_goods(shipping, lines, included=basket.tax_included)
    else:
        _tax(charged, included=basket.tax_included)
    fee = None
    if basket.fee and any(line.total for line in charged):
        fee = QuoteLine(basket.fee.price, basket.fee.price, basket.fee.tax_percent)
        # Taxed alone, so that choosing another way to pay takes off exactly this.
        _tax([fee], included=basket.tax_included)
        charged = [*charged, fee]
    return Quote(
        currency=basket.currency,
        tax_included=basket.tax_included,
        lines=lines,
        shipping_line=shipping,
        coupon_misfit=coupon_misfit,
        subtotal=sum(line.subtotal for line in lines),
        agreed_discount=sum(line.agreed_discount for line in lines),
        plan_discount=sum(line.plan_discount for line in lines),
        member_discount=sum(line.member_discount for line in lines),
        vouchers=sum(line.vouchers for line in lines),
        voucher_cover=sum(line.voucher_cover for line in lines),
        coupon_discount=sum(line.coupon_discount for line in charged),
        shipping=sum(line.subtotal for line in (shipping, fee) if line),
        tax=sum(line.tax for line in charged),
        total=sum(line.total for line in charged),
        fee_line=fee,
    )


def _line(item: Item, basket: Basket) -> QuoteLine:
    unit_price = item.unit_price * (basket.term.packs if item.is_supply else 1)
    subtotal = round_half_up(unit_price * _exact(item.quantity))
    return QuoteLine(unit_price, subtotal, item.tax_percent, min(item.agreed_discount, subtotal))


def _exact(quantity: int | Decimal) -> int | Fraction:
    return quantity if isinstance(quantity, int) else Fraction(quantity)


def _discount_term(basket: Basket, lines: list[QuoteLine]) -> None:
    supplies = [line for item, line in zip(basket.items, lines, strict=True) if item.is_supply]
    shares = portion([s.discounted for s in supplies], fraction_of(basket.term.discount_percent))
    for line, share in zip(supplies, shares, strict=True):
        line.plan_discount = share


def _discount_members(items: Sequence[Item], lines: list[QuoteLine]) -> None:
    exact: list[Fraction | int] = []
    for item, line in zip(items, lines, strict=True):
        if item.member_percent:
            exact.append(line.discounted * fraction_of(item.member_percent))
        else:
            off = item.member_amount_per_unit * _exact(item.quantity)
            exact.append(off if off < line.discounted else line.discounted)
    for line, share in zip(lines, round_together(exact), strict=True):
        line.member_discount = share


def _cover_with_vouchers(basket: Basket, lines: list[QuoteLine]) -> None:
    """One voucher pays for one main course, dearest first."""
    mains = [
        (line, int(item.quantity))
        for item, line in zip(basket.items, lines, strict=True)
        if item.takes_voucher and line.discounted
    ]
    mains.sort(key=lambda main: -Fraction(main[0].discounted, main[1]))
    left = basket.vouchers
    exact = []
    for line, units in mains:
        line.vouchers = min(left, units)
        left -= line.vouchers
        exact.append(Fraction(line.discounted * line.vouchers, units))
    for (line, _units), cover in zip(mains, round_together(exact), strict=True):
        line.voucher_cover = cover


def _discount_coupon(basket: Basket, lines: list[QuoteLine]) -> Misfit | None:
    if basket.promotion is None:
        return None
    amounts = [line.discounted for line in lines]
    if reason := misfit(basket.promotion, basket.items, amounts, delivered=bool(basket.delivery)):
        return reason
    for line, share in zip(lines, shares_off(basket.promotion, basket.items, amounts), strict=True):
        line.coupon_discount = share
    return None


def _shipping_line(delivery: Delivery, lines: list[QuoteLine]) -> QuoteLine:
    spent = sum(line.discounted for line in lines)
    free = delivery.free_above is not None and spent >= delivery.free_above
    price = 0 if free else delivery.price
    return QuoteLine(price, price, delivery.tax_percent)


def _tax_like_goods(shipping: QuoteLine, lines: list[QuoteLine], *, included: bool) -> None:
    """Taxes both. Goods that came to nothing weigh by their list price, or else alike."""
    choices = ([x.discounted for x in lines], [x.subtotal for x in lines], [1] * len(lines))
    value: dict[Decimal, int] = defaultdict(int)
    for line, weight in zip(lines, next(filter(any, choices)), strict=True):
        value[line.tax_percent] += weight
    rates = sorted((rate for rate in value if value[rate]), reverse=True)
    amounts = spread(shipping.discounted, [value[rate] for rate in rates])
    parts = [QuoteLine(amount, amount, rate) for rate, amount in zip(rates, amounts, strict=True)]
    _tax([*lines, *parts], included=included)
    shipping.tax_percent = max(rates, key=value.__getitem__)
    shipping.tax, shipping.total = sum(p.tax for p in parts), sum(p.total for p in parts)
    shipping.tax_shares = tuple(TaxShare(p.tax_percent, p.total - p.tax, p.tax) for p in parts)


def _tax(lines: list[QuoteLine], *, included: bool) -> None:
    by_rate: dict[Decimal, list[QuoteLine]] = defaultdict(list)
    for line in lines:
        by_rate[line.tax_percent].append(line)
    for percent, group in by_rate.items():
        rate = fraction_of(percent)
        amounts = [line.discounted for line in group]
        taxes = portion(amounts, rate / (1 + rate) if included else rate)
        for line, amount, tax in zip(group, amounts, taxes, strict=True):
            line.tax = tax
            line.total = amount if included else amount + tax
