"""An order's lines as an invoice or a credit note has them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from flask_babel import gettext as _
from flask_babel import ngettext

from shop.catalog.models import Product
from shop.core.money import round_half_up
from shop.core.scope import first
from shop.markets.finding import current_market
from shop.orders.invoice_content import InvoiceLine
from shop.orders.models import CHARGES, LineKind, Order, OrderLine
from shop.plans.models import Plan
from shop.pricing.quote import TaxShare
from shop.pricing.rounding import spread
from shop.shops.current import current_shop
from shop.shops.own_language import in_present_language
from shop.shops.phrases import translated, translated_label


def invoiced_lines(order: Order) -> Iterator[InvoiceLine]:
    for line in order.lines:
        if line.total or line.quantity > line.uncharged:
            subtotal = line.subtotal - round_half_up(line.unit_price * Fraction(line.uncharged))
            whole = InvoiceLine(
                _description(order, line),
                line.quantity - line.uncharged,
                line.unit_price,
                subtotal - order.as_priced(line),
                line.tax_percent,
                line.tax,
                line.total,
                line.id,
                _goods_code(order, line),
            )
            yield from _by_rate(order, whole, line.tax_shares or ())


def credited_lines(
    order: Order, credited: Iterable[tuple[int, Decimal, int, int]], standing: Sequence[InvoiceLine]
) -> Iterator[InvoiceLine]:
    """`standing` is the invoice's lines, less what has been credited of them."""
    sold = {line.id: line for line in order.lines}
    for line_id, quantity, amount, tax in credited:
        line, left = sold[line_id], [each for each in standing if each.line_id == line_id]
        code = left[0].goods_code if left else _goods_code(order, line)
        whole = InvoiceLine(
            _description(order, line), quantity, 0, 0, line.tax_percent, tax, amount, line_id, code
        )
        shares = [TaxShare(each.tax_percent, each.total - each.tax, each.tax) for each in left]
        yield from _by_rate(order, whole, shares)


def _by_rate(order: Order, whole: InvoiceLine, shares: Sequence[TaxShare]) -> list[InvoiceLine]:
    """Shipping that follows the goods has a line for each of their rates."""
    if len(shares) < 2 or not whole.total:
        return [whole]
    totals = [share.net + share.tax for share in shares]
    nets, taxes = [share.net for share in shares], [share.tax for share in shares]
    nets = spread(whole.total - whole.tax, nets if any(nets) else totals)
    taxes = spread(whole.tax, taxes if any(taxes) else totals)
    return [
        replace(
            whole,
            unit_price=whole.unit_price and net + (tax if order.tax_included else 0),
            discount=0,
            tax_percent=share.percent,
            tax=tax,
            total=net + tax,
        )
        for share, net, tax in zip(shares, nets, taxes, strict=True)
        if net or tax
    ]


def _description(order: Order, line: OrderLine) -> str:
    if line.kind is LineKind.SHIPPING:
        return ": ".join((_("Shipping"), in_present_language(translated(line.title))))
    if line.kind is LineKind.FEE:
        return str(_("Cash on delivery fee"))
    supply_days = order.term_days if line.kind is LineKind.SUPPLY else None
    days = order.plan.days if order.plan else supply_days
    term = ngettext("%(num)d day", "%(num)d days", days) if days else ""
    return ", ".join(filter(None, (translated(line.title), translated_label(line.label), term)))


def _goods_code(order: Order, line: OrderLine) -> str:
    if current_market().goods_code is None or line.kind in CHARGES:
        return ""
    sold: Plan | Product | None
    if line.kind is LineKind.PLAN:
        sold = first(Plan, Plan.id == order.plan_id)
    else:
        sold = first(Product, Product.id == line.product_id)
    return (sold.goods_code if sold else "") or current_shop().goods_code
