"""The message with which a customer sends a saved order to the shop."""

from urllib.parse import quote

from flask_babel import force_locale
from flask_babel import gettext as _

from shop.orders.models import Order
from shop.shops.current import current_shop, shop_url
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


def pay_link(order: Order) -> str:
    return shop_url(current_shop(), f"/orders/{order.token}")


def pay_link_by_whatsapp(order: Order, due: int) -> str:
    """For staff to send, in the customer's language. With no number, WhatsApp asks to whom."""
    with force_locale(order.language or current_shop().language):
        text = _(
            "%(shop)s: %(amount)s is to be paid for order %(number)s.",
            shop=current_shop().name,
            amount=format_money(due, order.currency),
            number=order.label,
        )
    number = order.phone[1:] if order.phone.startswith("+") and order.phone[1:].isdigit() else ""
    return f"https://wa.me/{number}?text={quote(f'{text} {pay_link(order)}', safe='')}"
