"""A preview's lines as an order stores them."""

from decimal import Decimal
from typing import Any

from flask_babel import gettext as _

from shop.orders.models import AMOUNTS, LineKind
from shop.pricing.quote import QuoteLine
from shop.sales.quoting.lines import Line
from shop.sales.quoting.preview import Preview


def line_rows(seen: Preview) -> list[dict[str, Any]]:
    """Plain rows with the same keys, which go in as one statement."""
    rows = [
        line_row(_kind_of(line), line.title, priced)
        | {
            "product_id": line.item.product_id,
            "variant_id": line.choice.variant_id if line.choice else None,
            "label": line.label,
            "sku": line.sku,
            "picture": line.picture,
            "quantity": Decimal(line.item.quantity),
            "stock_units": 0 if line.stock is None else seen.stock_units(line),
        }
        for line, priced in zip(seen.lines, seen.quote.lines, strict=True)
    ]
    if seen.shipping_method and seen.quote.shipping_line:
        rows.append(
            line_row(LineKind.SHIPPING, seen.shipping_method.name, seen.quote.shipping_line)
        )
    if seen.quote.fee_line:
        rows.append(line_row(LineKind.FEE, _("Cash on delivery fee"), seen.quote.fee_line))
    return rows


def line_row(kind: LineKind, title: str, priced: QuoteLine) -> dict[str, Any]:
    return {
        "kind": kind,
        "title": title,
        "product_id": None,
        "variant_id": None,
        "label": "",
        "sku": "",
        "picture": None,
        "quantity": Decimal(1),
        "stock_units": 0,
        "tax_shares": priced.tax_shares,
        **{name: getattr(priced, name) for name in (*AMOUNTS, "unit_price", "tax_percent")},
    }


def _kind_of(line: Line) -> LineKind:
    if line.item.plan_id:
        return LineKind.PLAN
    return LineKind.SUPPLY if line.item.is_supply else LineKind.ITEM
