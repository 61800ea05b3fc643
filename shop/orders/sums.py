"""The rows above a total, the same on pages and in mail."""

from dataclasses import dataclass

from flask_babel import gettext as _
from flask_babel import ngettext

from shop.orders.models import Order
from shop.pricing.quote import Quote
from shop.shops.current import current_shop
from shop.shops.formats import format_money
from shop.shops.phrases import translated


@dataclass(frozen=True, slots=True)
class SumRow:
    name: str
    text: str
    is_discount: bool = False


def tax_name() -> str:
    return translated(current_shop().tax_name) or _("Tax")


def sum_rows(priced: Quote | Order, coupon_code: str, *, shipped: bool) -> list[SumRow]:
    """They add up to the total. Tax that prices include is not among them."""

    def money(amount: int) -> str:
        return format_money(amount, priced.currency)

    def off(name: str, amount: int) -> SumRow:
        return SumRow(name, f"−{money(amount)}", is_discount=True)

    rows = [SumRow(_("Subtotal"), money(priced.subtotal))]
    if priced.agreed_discount:
        rows.append(off(_("Discount"), priced.agreed_discount))
    if priced.plan_discount:
        rows.append(off(_("Plan discount"), priced.plan_discount))
    if priced.member_discount:
        rows.append(off(_("Member discount"), priced.member_discount))
    if priced.voucher_cover:
        name = ngettext("%(num)d voucher", "%(num)d vouchers", priced.vouchers)
        rows.append(off(name, priced.voucher_cover))
    if priced.coupon_discount:
        rows.append(off(_("Coupon %(code)s", code=coupon_code), priced.coupon_discount))
    if shipped:
        delivery = priced.shipping - priced.fee
        rows.append(SumRow(_("Delivery"), money(delivery) if delivery else _("Free")))
    if priced.fee:
        rows.append(SumRow(_("Cash on delivery fee"), money(priced.fee)))
    if priced.tax and not priced.tax_included:
        rows.append(SumRow(tax_name(), money(priced.tax)))
    return rows
