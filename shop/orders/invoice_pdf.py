"""Prints an invoice or a credit note from what it stored, the same every time."""

from collections.abc import Sequence
from datetime import UTC, datetime, time
from typing import Any

from fpdf import FPDF, FontFace

from shop.core.paths import STATIC
from shop.orders.first_sheet import first_sheet
from shop.orders.invoice_content import InvoiceContent, Table
from shop.orders.invoices import Invoice, InvoiceKind

_FONTS = STATIC / "fonts"
_SCRIPTS = ("Bengali", "Devanagari")
_GREY = (95, 91, 82)
_HALF = 87


def invoice_pdf(invoice: Invoice) -> bytes:
    content, is_credit = invoice.content, invoice.kind is InvoiceKind.CREDIT_NOTE
    sheet = content.sheet or first_sheet(content, invoice.label, is_credit=is_credit)
    pdf = _blank_page(sheet.title, content)
    pdf.set_font(style="B", size=20)
    pdf.cell(text=sheet.title, h=11, new_x="LMARGIN", new_y="NEXT")
    pdf.set_font(style="", size=10)
    _paragraph(pdf, sheet.facts)
    pdf.ln(6)
    for start in range(0, len(sheet.parties), 2):
        _parties(pdf, sheet.parties[start : start + 2])
    _table(pdf, sheet.items)
    if sheet.taxes:
        _table(pdf, sheet.taxes, width=sum(sheet.taxes.widths), align="RIGHT")
    with pdf.use_font_face(FontFace(emphasis="B", size_pt=13)):
        pdf.cell(0, 9, sheet.total_line, align="R", new_x="LMARGIN", new_y="NEXT")
    for note in sheet.notes:
        _paragraph(pdf, note)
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


def _parties(pdf: FPDF, parties: Sequence[Sequence[str]]) -> None:
    top = bottom = pdf.y
    for column, (heading, *lines) in enumerate(parties):
        pdf.set_xy(pdf.l_margin + column * _HALF, top)
        # Not smaller: after a fallback font, fpdf2 would keep that size for the lines below.
        with pdf.use_font_face(FontFace(color=_GREY)):
            _paragraph(pdf, heading, _HALF - 4)
        _paragraph(pdf, "\n".join(lines), _HALF - 4)
        bottom = max(bottom, pdf.y)
    pdf.set_y(bottom + 8)


def _table(pdf: FPDF, table: Table, **more: Any) -> None:
    with pdf.table(
        table.rows,
        col_widths=table.widths,
        text_align=("LEFT", *["RIGHT"] * (len(table.widths) - 1)),
        borders_layout="HORIZONTAL_LINES",
        headings_style=FontFace(color=_GREY, size_pt=8),
        line_height=5.5,
        padding=(1.5, 1),
        **more,
    ):
        pass
    pdf.ln(6)
