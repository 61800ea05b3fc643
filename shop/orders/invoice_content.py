"""What an invoice or credit note stores: its figures, and every word that it prints."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from shop.markets.market import PlaceOfSupply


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
    line_id: int | None = None
    goods_code: str = ""


@dataclass(frozen=True, slots=True)
class TaxPart:
    """One of the taxes that a rate is divided between."""

    rate: Decimal
    name: str
    amount: int


@dataclass(frozen=True, slots=True)
class Table:
    """The first row holds the headings. Widths are in millimetres."""

    rows: tuple[tuple[str, ...], ...]
    widths: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Sheet:
    """The page as text, so that no later translation or number format changes it."""

    title: str
    facts: str
    # Each is a heading and its lines.
    parties: tuple[tuple[str, ...], ...]
    items: Table
    taxes: Table | None
    total_line: str
    notes: tuple[str, ...] = ()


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
    # Its number, where the market counts in series.
    label: str = ""
    place: PlaceOfSupply | None = None
    tax_parts: tuple[TaxPart, ...] = ()
    # None for those of the first release, which all have one English layout.
    sheet: Sheet | None = None

    @property
    def total(self) -> int:
        return sum(line.total for line in self.lines)

    @property
    def is_taxed(self) -> bool:
        return any(line.tax_percent for line in self.lines)

    def tax_by_rate(self) -> list[tuple[Decimal, int, int]]:
        """Each rate, the amount without tax, and the tax."""
        return [
            (rate, sum(line.total - line.tax for line in lines), sum(line.tax for line in lines))
            for rate in sorted({line.tax_percent for line in self.lines})
            if (lines := [line for line in self.lines if line.tax_percent == rate])
        ]
