"""Invoices and credit notes as downloads, for the customer and for staff."""

from flask import Response

from shop.core.scope import one
from shop.orders.invoices import Invoice
from shop.orders.models import Order


def invoice_download(order: Order, uid: str) -> Response:
    # Loaded on first use: the PDF library would add to every start and every process's memory.
    from shop.orders.invoice_pdf import invoice_pdf

    invoice = one(Invoice, Invoice.uid == uid, Invoice.order_id == order.id)
    name = invoice.label.replace("/", "-")
    return Response(
        invoice_pdf(invoice),
        mimetype="application/pdf",
        headers={"Content-Disposition": f"attachment; filename={name}.pdf"},
    )
