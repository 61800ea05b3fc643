"""Invoices and credit notes. Each stores all that it prints, so it never changes once issued."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint, event
from sqlalchemy.orm import Mapped, mapped_column

from shop.core.addresses import address_lines
from shop.core.columns import Document, Uid
from shop.core.db import db
from shop.core.money import round_half_up
from shop.core.scope import ShopRecord, every
from shop.orders.models import LineKind, Order, OrderLine
from shop.shops.counters import next_number
from shop.shops.current import current_shop
from shop.shops.formats import english_country_name


class InvoiceKind(StrEnum):
    INVOICE = "invoice"
    CREDIT_NOTE = "credit_note"


@dataclass(frozen=True, slots=True)
class InvoiceLine:
    description: str
    quantity: Decimal
    unit_price: int
    discount: int
    tax_percent: Decimal
    tax: int
    # With its tax.
    total: int


@dataclass(frozen=True, slots=True)
class InvoiceContent:
    day: date
    seller: tuple[str, ...]
    buyer: tuple[str, ...]
    order_number: str
    currency: str
    tax_name: str
    tax_included: bool
    lines: tuple[InvoiceLine, ...]
    # For a credit note: the invoice that it corrects, and why.
    corrects: str = ""
    reason: str = ""

    @property
    def total(self) -> int:
        return sum(line.total for line in self.lines)

    def tax_by_rate(self) -> list[tuple[Decimal, int, int]]:
        """Each rate, the amount without tax, and the tax."""
        return [
            (rate, sum(line.total - line.tax for line in lines), sum(line.tax for line in lines))
            for rate in sorted({line.tax_percent for line in self.lines})
            if (lines := [line for line in self.lines if line.tax_percent == rate])
        ]


class Invoice(ShopRecord):
    __tablename__ = "invoices"
    __table_args__ = (UniqueConstraint("shop_id", "kind", "number"),)

    uid: Mapped[Uid]
    kind: Mapped[InvoiceKind]
    number: Mapped[int]
    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"), index=True)
    content: Mapped[InvoiceContent] = mapped_column(Document(InvoiceContent))

    @property
    def label(self) -> str:
        return f"{'INV' if self.kind is InvoiceKind.INVOICE else 'CN'}-{self.number:05}"


@event.listens_for(Invoice, "before_update")
@event.listens_for(Invoice, "before_delete")
def _never_changes(*_details: object) -> None:
    raise RuntimeError("an issued invoice is corrected with a credit note")


def invoices_of(order: Order) -> list[Invoice]:
    return every(Invoice, Invoice.order_id == order.id)


def issue_invoice(order: Order) -> None:
    lines = (
        InvoiceLine(
            _description(order, line),
            line.quantity - line.uncharged,
            line.unit_price,
            _charged_subtotal(line) - (line.total if order.tax_included else line.total - line.tax),
            line.tax_percent,
            line.tax,
            line.total,
        )
        for line in order.lines
        if line.total or line.quantity > line.uncharged
    )
    _issue(InvoiceKind.INVOICE, order, lines)


def issue_credit_note(
    order: Order, credited: Iterable[tuple[int, Decimal, int, int]], reason: str
) -> None:
    """`credited` is line id, quantity, amount and tax. Without an invoice, nothing is corrected."""
    issued = [each for each in invoices_of(order) if each.kind is InvoiceKind.INVOICE]
    if not issued:
        return
    sold = {line.id: line for line in order.lines}
    lines = (
        InvoiceLine(_description(order, line), quantity, 0, 0, line.tax_percent, tax, amount)
        for line_id, quantity, amount, tax in credited
        if (line := sold[line_id])
    )
    _issue(InvoiceKind.CREDIT_NOTE, order, lines, corrects=issued[-1].label, reason=reason)


def _charged_subtotal(line: OrderLine) -> int:
    return line.subtotal - round_half_up(line.unit_price * Fraction(line.uncharged))


def _description(order: Order, line: OrderLine) -> str:
    if line.kind is LineKind.SHIPPING:
        return f"Shipping: {line.title}"
    if line.kind is LineKind.FEE:
        return "Cash on delivery fee"
    supply_days = order.term_days if line.kind is LineKind.SUPPLY else None
    days = order.plan.days if order.plan else supply_days
    return ", ".join(filter(None, (line.title, line.label, f"{days} days" if days else "")))


def _issue(kind: InvoiceKind, order: Order, lines: Iterable[InvoiceLine], **more: Any) -> None:
    shop, to = current_shop(), order.billing_address or order.address
    buyer = [order.name]
    if to:
        buyer = [to.name, *address_lines(to), english_country_name(to.country)]
    content = InvoiceContent(
        day=shop.today,
        seller=tuple(
            filter(None, (shop.name, *shop.legal_details.splitlines(), shop.contact_email))
        ),
        buyer=tuple(filter(None, (*buyer, order.email))),
        order_number=order.number,
        currency=order.currency,
        tax_name=shop.tax_name or "Tax",
        tax_included=order.tax_included,
        lines=tuple(lines),
        **more,
    )
    db.session.add(Invoice(kind=kind, number=next_number(kind), order_id=order.id, content=content))
