"""Invoices and credit notes. Each stores all that it prints, so it never changes once issued."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from enum import StrEnum

from flask_babel import force_locale
from sqlalchemy import ForeignKey, UniqueConstraint, event
from sqlalchemy.orm import Mapped, mapped_column

from shop.accounts.roles import Permission
from shop.attention.problems import report_problem
from shop.core.columns import Document, Uid
from shop.core.db import db
from shop.core.scope import ShopRecord, every
from shop.markets.finding import current_market
from shop.markets.market import Sale
from shop.orders.invoice_content import InvoiceContent as InvoiceContent
from shop.orders.invoice_content import InvoiceLine as InvoiceLine
from shop.orders.invoice_content import TaxPart
from shop.orders.invoice_lines import credited_lines, invoiced_lines
from shop.orders.invoice_sheet import buyer_lines, seller_lines, sheet_of
from shop.orders.models import Order
from shop.orders.sums import tax_name
from shop.pricing.rounding import spread
from shop.shops.counters import next_number
from shop.shops.current import current_shop
from shop.shops.formats import language
from shop.shops.own_language import in_present_language

NO_TAX_NUMBER = "no-tax-number"


class InvoiceKind(StrEnum):
    INVOICE = "invoice"
    CREDIT_NOTE = "credit_note"


_PREFIXES = {InvoiceKind.INVOICE: "INV", InvoiceKind.CREDIT_NOTE: "CN"}


class Invoice(ShopRecord):
    __tablename__ = "invoices"
    __table_args__ = (UniqueConstraint("shop_id", "kind", "number"),)

    uid: Mapped[Uid]
    kind: Mapped[InvoiceKind]
    # Runs on for ever, whatever series its label is in.
    number: Mapped[int]
    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"), index=True)
    content: Mapped[InvoiceContent] = mapped_column(Document(InvoiceContent))

    @property
    def label(self) -> str:
        return self.content.label or f"{_PREFIXES[self.kind]}-{self.number:05}"


@event.listens_for(Invoice, "before_update")
@event.listens_for(Invoice, "before_delete")
def _never_changes(*_details: object) -> None:
    raise RuntimeError("an issued invoice is corrected with a credit note")


def invoices_of(order: Order) -> list[Invoice]:
    return every(Invoice, Invoice.order_id == order.id)


def issue_invoice(order: Order) -> None:
    shop, market = current_shop(), current_market()
    sale = Sale(order.address or order.billing_address, order.tax_number, bool(order.goods))
    with force_locale(shop.language):
        content = _content(order, invoiced_lines(order))
        content = replace(content, place=market.place_of_supply(shop, sale))
        content = replace(content, tax_parts=tuple(_tax_parts(content, ())))
        _issue(InvoiceKind.INVOICE, order, content, taxed=content.is_taxed)
    if content.is_taxed and market.lacks_tax_number(shop):
        number = market.registrations["tax_number"].label
        text = (
            f"Your invoices charge tax, but lack your {number}. Enter it, so that they are whole."
        )
        path = "/admin/settings/invoices"
        report_problem(NO_TAX_NUMBER, text, path=path, needs=Permission.MANAGE_SHOP)


def issue_credit_note(
    order: Order, credited: Iterable[tuple[int, Decimal, int, int]], reason: str
) -> None:
    """`credited` is line id, quantity, amount and tax. Without an invoice, nothing is corrected."""
    papers = invoices_of(order)
    if not (issued := [each for each in papers if each.kind is InvoiceKind.INVOICE]):
        return
    invoice, spoken = issued[-1], language()
    standing = _standing(invoice, papers[papers.index(invoice) + 1 :])
    with force_locale(current_shop().language):
        content = replace(
            _content(order, credited_lines(order, credited, standing)),
            corrects=invoice.label,
            reason=in_present_language(reason, spoken),
            place=invoice.content.place,
        )
        content = replace(content, tax_parts=tuple(_tax_parts(content, standing)))
        _issue(InvoiceKind.CREDIT_NOTE, order, content, taxed=invoice.content.is_taxed)


def _standing(invoice: Invoice, notes: Sequence[Invoice]) -> list[InvoiceLine]:
    """Its lines, less what those credit notes took of each."""
    totals: Counter[tuple[int | None, Decimal]] = Counter()
    taxes = totals.copy()
    for line in (line for note in notes for line in note.content.lines):
        totals[line.line_id, line.tax_percent] += line.total
        taxes[line.line_id, line.tax_percent] += line.tax
    return [
        replace(line, total=line.total - totals[key], tax=line.tax - taxes[key])
        for line in invoice.content.lines
        if (key := (line.line_id, line.tax_percent))
    ]


def _tax_parts(content: InvoiceContent, standing: Sequence[InvoiceLine]) -> Iterator[TaxPart]:
    """A credit note takes the step down from what stands, so that odd units cancel out."""
    names = content.place.taxes if content.place else ()
    for rate, _net, tax in content.tax_by_rate():
        before = max(tax, sum(line.tax for line in standing if line.tax_percent == rate))
        whole, rest = (spread(each, [1] * len(names)) for each in (before, before - tax))
        for name, had, has in zip(names, whole, rest, strict=True):
            yield TaxPart(rate, name, had - has)


def _content(order: Order, lines: Iterable[InvoiceLine]) -> InvoiceContent:
    return InvoiceContent(
        day=current_shop().today,
        seller=seller_lines(),
        buyer=buyer_lines(order),
        order_number=order.number,
        currency=order.currency,
        tax_name=tax_name(),
        tax_included=order.tax_included,
        lines=tuple(lines),
    )


def _issue(kind: InvoiceKind, order: Order, content: InvoiceContent, *, taxed: bool) -> None:
    if series := current_market().series(content.day):
        label = f"{_PREFIXES[kind]}/{series}/{next_number(f'{kind}:{series}'):05}"
        content = replace(content, label=label)
    paper = Invoice(kind=kind, number=next_number(kind), order_id=order.id, content=content)
    paper.content = replace(content, sheet=sheet_of(content, paper.label, order, taxed=taxed))
    db.session.add(paper)
