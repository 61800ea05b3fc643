"""Words an invoice or a credit note, in the present language."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from flask_babel import gettext as _

from shop.core.addresses import address_lines
from shop.core.contact import Address
from shop.core.money import round_half_up
from shop.markets.finding import current_market, registration_lines
from shop.orders.invoice_content import InvoiceContent, InvoiceLine, Sheet, Table
from shop.orders.models import Order
from shop.pricing.rounding import fraction_of
from shop.shops.current import current_shop
from shop.shops.formats import country_names, format_amount, format_day, format_number, language

_PAGE_WIDTH = 174
_LONGEST_DESCRIPTION = 300

Column = tuple[str, int, Callable[[InvoiceLine], str]]


def seller_lines() -> tuple[str, ...]:
    shop = current_shop()
    lines = (shop.name, *shop.legal_details.splitlines(), shop.contact_email, *registration_lines())
    return tuple(filter(None, lines))


def buyer_lines(order: Order) -> tuple[str, ...]:
    to = order.billing_address or order.address
    number = order.tax_number and f"{current_market().buyer_number.label}: {order.tax_number}"
    person = _addressed(to) if to else [order.name]
    return tuple(filter(None, (order.company, *person, order.email, number)))


def sheet_of(content: InvoiceContent, label: str, order: Order, *, taxed: bool) -> Sheet:
    shop, market, is_credit = current_shop(), current_market(), bool(content.corrects)
    facts = [format_day(content.day, "long"), _("Order %(number)s", number=content.order_number)]
    facts.append(_("Corrects %(number)s", number=content.corrects) if is_credit else _("Paid"))
    above = ["  ·  ".join(facts)]
    if content.place:
        above.append(_("Place of supply: %(place)s", place=market.place_name(content.place)))
    parties = [(_("Seller"), *content.seller), (_("Buyer"), *content.buyer)]
    if order.address and order.billing_address not in (None, order.address):
        parties.append((_("Delivered to"), *_addressed(order.address)))
    notes = [_("Reason: %(reason)s", reason=content.reason)] if content.reason else []
    if taxed and content.tax_included and not is_credit:
        notes.append(_("Prices were agreed with tax included. Those without it are rounded."))
    # A scheme that collects no tax has to say so at the top.
    (notes if taxed else above).extend(market.notes(shop, taxed=taxed))
    heading = _("Credit note") if is_credit else market.heading(shop, taxed=taxed)
    sum_name = _("Credited") if is_credit else _("Total")
    total = format_amount(content.total, content.currency)
    return Sheet(
        title=f"{heading} {label}",
        facts="\n".join(above),
        parties=tuple(parties),
        items=_items(content, taxed=taxed),
        taxes=_taxes(content) if taxed else None,
        total_line=f"{sum_name}  {content.currency} {total}",
        notes=tuple(notes),
    )


def _addressed(to: Address) -> list[str]:
    return [to.name, *address_lines(to, language()), country_names().get(to.country, to.country)]


def _items(content: InvoiceContent, *, taxed: bool) -> Table:
    tax, money = content.tax_name, partial(format_amount, currency=content.currency)

    def net(amount: int, line: InvoiceLine) -> str:
        rate = fraction_of(line.tax_percent) if content.tax_included else 0
        return money(round_half_up(Fraction(amount) / (1 + rate)))

    def unit_price(line: InvoiceLine) -> str:
        # Tax is rounded for a whole rate, and one unit must not differ from its own line.
        is_whole = line.quantity == 1 and not line.discount
        return money(line.total - line.tax) if is_whole else net(line.unit_price, line)

    columns: list[Column] = []
    if (code := current_market().goods_code) and any(x.goods_code for x in content.lines):
        columns.append((str(code.label), 18, lambda x: x.goods_code))
    columns.append((_("Quantity"), 15, lambda x: format_number(x.quantity) if x.quantity else ""))
    if not content.corrects:
        price = _("Unit price without %(tax)s", tax=tax) if taxed else _("Unit price")
        columns.append((price, 22, unit_price))
    if any(line.discount for line in content.lines):
        columns.append((_("Discount"), 19, lambda x: net(x.discount, x) if x.discount else ""))
    if taxed:
        columns.append((_("Rate"), 13, lambda x: f"{format_number(x.tax_percent)}%"))
        columns.append((_("Without %(tax)s", tax=tax), 24, lambda x: money(x.total - x.tax)))
    else:
        columns.append((_("Total"), 26, lambda x: money(x.total)))
    rows = [(_("Item"), *(heading for heading, _width, _cell in columns))]
    cells = [[cell(line) for _heading, _width, cell in columns] for line in content.lines]
    for line, own in zip(content.lines, cells, strict=True):
        rows.append((line.description[:_LONGEST_DESCRIPTION], *own))
    longest = [max((len(own[at]) for own in cells), default=0) for at in range(len(columns))]
    # An amount is never broken over two lines. A digit is two millimetres wide.
    widths = [max(c[1], 2 * length + 3) for c, length in zip(columns, longest, strict=True)]
    return Table(tuple(rows), (max(_PAGE_WIDTH - sum(widths), 30), *widths))


def _taxes(content: InvoiceContent) -> Table:
    tax, money = content.tax_name, partial(format_amount, currency=content.currency)
    names = content.place.taxes if content.place else (tax,)
    rows = [(_("Rate"), _("Without %(tax)s", tax=tax), *names)]
    for rate, net, due in content.tax_by_rate():
        each_rate = format_number(rate / len(names))
        parts = [f"{money(p.amount)} ({each_rate}%)" for p in content.tax_parts if p.rate == rate]
        rows.append((f"{format_number(rate)}%", money(net), *(parts or [money(due)])))
    return Table(tuple(rows), (20, 34, *[40] * len(names)))
