"""The layout of the first release, whose documents stored no words. It must never change."""

from decimal import Decimal

from shop.core.money import Money
from shop.orders.invoice_content import InvoiceContent, Sheet, Table


def first_sheet(content: InvoiceContent, label: str, *, is_credit: bool) -> Sheet:
    def money(minor: int) -> str:
        return f"{Money(minor, content.currency).decimal:,f}"

    tax, basis = content.tax_name, "incl." if content.tax_included else "excl."
    rows = [("Item", "Quantity", f"Price {basis} {tax}", "Discount", "Rate", tax, "Total")]
    rows += [
        (
            line.description[:300],
            _number(line.quantity) if line.quantity else "",
            money(line.unit_price),
            money(line.discount) if line.discount else "",
            f"{_number(line.tax_percent)}%",
            money(line.tax),
            money(line.total),
        )
        for line in content.lines
    ]
    items = Table(tuple(rows), (50, 18, 27, 22, 14, 20, 23))
    if is_credit:
        items = Table(tuple(row[:2] + row[4:] for row in rows), (86, 20, 18, 24, 26))
    rates = [(f"{_number(r)}%", money(net), money(due)) for r, net, due in content.tax_by_rate()]
    state = f"Corrects {content.corrects}" if is_credit else "Paid"
    sum_name = "Credited" if is_credit else "Total"
    return Sheet(
        title=f"{'Credit note' if is_credit else 'Invoice'} {label}",
        facts="  ·  ".join([f"{content.day:%d %B %Y}", f"Order {content.order_number}", state]),
        parties=(("From", *content.seller), ("To", *content.buyer)),
        items=items,
        taxes=Table((("Rate", f"Without {tax}", tax), *rates), (20, 34, 30)),
        total_line=f"{sum_name}  {content.currency} {money(content.total)}",
        notes=(f"Reason: {content.reason}",) if content.reason else (),
    )


def _number(value: Decimal) -> str:
    return f"{value.normalize():f}"
