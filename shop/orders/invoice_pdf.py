"""Prints an invoice or a credit note from what it stored, the same every time."""

from collections.abc import Sequence
from datetime import UTC, datetime, time
from decimal import Decimal
from typing import Any

from fpdf import FPDF, FontFace

from shop.core.money import Money
from shop.core.paths import STATIC
from shop.orders.invoices import Invoice, InvoiceContent, InvoiceKind

_FONTS = STATIC / "fonts"
_SCRIPTS = ("Bengali", "Devanagari")
_GREY = (95, 91, 82)
_HALF = 87


def invoice_pdf(invoice: Invoice) -> bytes:
    content, is_credit = invoice.content, invoice.kind is InvoiceKind.CREDIT_NOTE
    title = f"{'Credit note' if is_credit else 'Invoice'} {invoice.label}"
    pdf = _blank_page(title, content)
    pdf.set_font(style="B", size=20)
    pdf.cell(text=title, h=11, new_x="LMARGIN", new_y="NEXT")
    pdf.set_font(style="", size=10)
    facts = [f"{content.day:%d %B %Y}", f"Order {content.order_number}"]
    facts += [f"Corrects {content.corrects}"] if is_credit else ["Paid"]
    _paragraph(pdf, "  ·  ".join(facts))
    pdf.ln(6)
    _parties(pdf, content)
    _lines(pdf, content, is_credit=is_credit)
    _totals(pdf, content, is_credit=is_credit)
    if content.reason:
        _paragraph(pdf, f"Reason: {content.reason}")
    return bytes(pdf.output())


def _blank_page(title: str, content: InvoiceContent) -> FPDF:
    pdf = FPDF()
    pdf.set_title(title)
    pdf.set_creation_date(datetime.combine(content.day, time.min, UTC))
    pdf.set_margins(18, 18)
    pdf.add_font("Sans", fname=_FONTS / "NotoSans-Regular.ttf")
    pdf.add_font("Sans", "B", fname=_FONTS / "NotoSans-Bold.ttf")
    for script in _SCRIPTS:
        pdf.add_font(script, fname=_FONTS / f"NotoSans{script}-Regular.ttf")
    pdf.set_fallback_fonts(_SCRIPTS, exact_match=False)
    # Joins Bengali and Devanagari letters as they are written.
    pdf.set_text_shaping(True)
    pdf.set_font("Sans", size=10)
    pdf.set_draw_color(210)
    pdf.add_page()
    return pdf


def _paragraph(pdf: FPDF, text: str, width: float = 0) -> None:
    pdf.multi_cell(width, 5.5, text, align="L", new_x="LEFT", new_y="NEXT")


def _parties(pdf: FPDF, content: InvoiceContent) -> None:
    top = bottom = pdf.y
    for column, (heading, lines) in enumerate((("From", content.seller), ("To", content.buyer))):
        pdf.set_xy(pdf.l_margin + column * _HALF, top)
        # Not smaller: after a fallback font, fpdf2 would keep that size for the lines below.
        with pdf.use_font_face(FontFace(color=_GREY)):
            _paragraph(pdf, heading, _HALF - 4)
        _paragraph(pdf, "\n".join(lines), _HALF - 4)
        bottom = max(bottom, pdf.y)
    pdf.set_y(bottom + 8)


def _lines(pdf: FPDF, content: InvoiceContent, *, is_credit: bool) -> None:
    tax, money = content.tax_name, _formatter(content)
    basis = "incl." if content.tax_included else "excl."
    rows = [["Item", "Quantity", f"Price {basis} {tax}", "Discount", "Rate", tax, "Total"]]
    for line in content.lines:
        quantity = _number(line.quantity) if line.quantity else ""
        price = [money(line.unit_price), money(line.discount) if line.discount else ""]
        rate = f"{_number(line.tax_percent)}%"
        rows.append(
            [line.description[:300], quantity, *price, rate, money(line.tax), money(line.total)]
        )
    if is_credit:
        _table(pdf, [row[:2] + row[4:] for row in rows], (86, 20, 18, 24, 26))
    else:
        _table(pdf, rows, (50, 18, 27, 22, 14, 20, 23))


def _totals(pdf: FPDF, content: InvoiceContent, *, is_credit: bool) -> None:
    tax, money = content.tax_name, _formatter(content)
    rows = [["Rate", f"Without {tax}", tax]]
    rows += [[f"{_number(r)}%", money(net), money(due)] for r, net, due in content.tax_by_rate()]
    _table(pdf, rows, (20, 34, 30), width=84, align="RIGHT")
    with pdf.use_font_face(FontFace(emphasis="B", size_pt=13)):
        total = f"{'Credited' if is_credit else 'Total'}  {content.currency} {money(content.total)}"
        pdf.cell(0, 9, total, align="R", new_x="LMARGIN", new_y="NEXT")


def _table(pdf: FPDF, rows: list[list[str]], widths: Sequence[int], **more: Any) -> None:
    with pdf.table(
        rows,
        col_widths=tuple(widths),
        text_align=("LEFT", *["RIGHT"] * (len(widths) - 1)),
        borders_layout="HORIZONTAL_LINES",
        headings_style=FontFace(color=_GREY, size_pt=8),
        line_height=5.5,
        padding=(1.5, 1),
        **more,
    ):
        pass
    pdf.ln(6)


def _formatter(content: InvoiceContent) -> Any:
    return lambda minor: f"{Money(minor, content.currency).decimal:,f}"


def _number(value: Decimal) -> str:
    return f"{value.normalize():f}"
