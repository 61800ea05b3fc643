"""The message with which a customer sends a saved order to the shop."""

from urllib.parse import quote

from flask_babel import gettext as _

from shop.orders.models import Order
from shop.shops.formats import format_money, format_number
from shop.shops.models import PaymentMethod

# Keeps the link short enough for a phone to open. The shop has the whole order anyway.
_MOST_LINES = 25


def whatsapp_link(method: PaymentMethod, order: Order) -> str:
    lines = [
        f"{format_number(line.quantity)} × {f'{line.title} {line.label}'.strip()}: "
        + format_money(line.subtotal, order.currency)
        for line in order.items[:_MOST_LINES]
    ]
    if more := len(order.items) - len(lines):
        lines.append(_("and %(count)d more", count=more))
    text = "\n".join(
        (
            _("Hello! I have placed order %(number)s.", number=order.label),
            *lines,
            _("Total: %(amount)s", amount=format_money(order.total, order.currency)),
        )
    )
    return f"https://wa.me/{method.account.removeprefix('+')}?text={quote(text, safe='')}"
