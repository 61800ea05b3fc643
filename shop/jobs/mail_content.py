"""Writes an email from its template, as text and as HTML."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from flask import current_app
from flask_babel import force_locale
from flask_babel import gettext as _

from shop.catalog.kitchens import meal_name
from shop.core.addresses import address_lines
from shop.core.scope import first
from shop.core.sealed import unseal
from shop.core.text import one_line
from shop.orders.models import Order, OrderLine
from shop.orders.sums import sum_rows
from shop.outbox.models import Message
from shop.outbox.strangers import name_to_greet, without_links
from shop.payments.providers import PROVIDERS
from shop.sales.placing.contract import contract_terms
from shop.shops.current import current_shop, shop_url
from shop.shops.formats import format_money, format_number, language
from shop.shops.phrases import translated, translated_label
from shop.subscriptions.models import Subscription

# Besides names, the facts that a customer may have typed.
_TYPED = {"order_cancelled": "reason", "payment_submitted": "transaction_id"}
_DAYS = ("first_day", "last_day")


@dataclass(frozen=True)
class Letter:
    subject: str
    text: str
    html: str
    # For a text message.
    short: str = ""


def write_letter(message: Message) -> Letter:
    """A mail template only sets `subject`, `paragraphs` and the like; two layouts show them."""
    shop = current_shop()
    facts: dict[str, Any] = {**message.payload, "shop": shop, "home": shop_url(shop, "")}
    if order_id := facts.get("order_id"):
        facts["order"] = first(Order, Order.id == order_id)
    if subscription_id := facts.get("subscription_id"):
        facts["subscription"] = first(Subscription, Subscription.id == subscription_id)
    if ends_at := facts.get("ends_at"):
        facts["ends_at"] = datetime.fromisoformat(ends_at)
    facts |= {key: date.fromisoformat(facts[key]) for key in _DAYS if key in facts}
    if sealed_code := facts.get("sealed_code"):
        facts["code"] = unseal(sealed_code)
    facts |= {"order_rows": _order_rows, "transfer_rows": _transfer_rows, "address_of": _address_of}
    facts["contract_terms"] = contract_terms
    if message.topic == "withdrawal_received":
        facts["at"] = datetime.fromisoformat(facts["at"])
    templates = current_app.jinja_env
    with force_locale(facts.pop("language") or shop.language):
        facts |= _defused(message)
        content = templates.get_template(f"mail/{message.topic}.jinja").make_module(facts)
        facts["content"] = content
        meal = _meal_of(facts.get("order"))
        return Letter(
            subject=one_line(meal + vars(content)["subject"]),
            text=templates.get_template("mail/layout.txt").render(facts),
            html=templates.get_template("mail/layout.html").render(facts),
            short=_short(vars(content), facts["home"], meal),
        )


def _meal_of(order: Order | None) -> str:
    """Someone with a meal each day knows an order by its day, not by its number."""
    if order and order.meal_day and order.meal_window:
        return f"{meal_name(order.meal_day, order.meal_window)}: "
    return ""


def _short(content: dict[str, Any], home: str, meal: str) -> str:
    """The template's `short`, or else its subject, and then its link."""
    link = home + content["action"][1] if content.get("action") else ""
    said = content.get("short") or content["subject"]
    return one_line(f"{current_shop().name}: {meal}{said} {link}")


def _defused(message: Message) -> dict[str, str]:
    """The shop's mail must not carry a stranger's link."""
    typed = message.payload
    safe = {"name": name_to_greet(typed.get("name") or "")}
    if "giver" in typed:
        safe["giver"] = name_to_greet(typed["giver"]) or _("Someone")
    if (fact := _TYPED.get(message.topic)) and typed.get(fact):
        safe[fact] = without_links(typed[fact])
    return safe


def _address_of(order: Order) -> str:
    return without_links(
        ", ".join(address_lines(order.address, language()) if order.address else ())
    )


def _order_rows(order: Order) -> list[tuple[str, str]]:
    def item(line: OrderLine) -> tuple[str, str]:
        title = f"{translated(line.title)} {translated_label(line.label)}".strip()
        name = f"{format_number(line.quantity)} × {title}"
        return name, format_money(line.subtotal, order.currency)

    sums = sum_rows(order, order.coupon_code, shipped=order.shipping_line is not None)
    return [
        *map(item, order.items),
        *((row.name, row.text) for row in sums),
        (_("Total"), format_money(order.total, order.currency)),
    ]


def _transfer_rows(order: Order) -> list[tuple[str, str]]:
    provider, method = PROVIDERS.get(order.provider), current_shop().payment_method(order.provider)
    if not (provider and method and provider.is_transfer):
        return [(_("Order reference"), order.reference)]
    return [
        (_("Payment"), str(provider.label)),
        (str(provider.account_label), f"{method.account} {method.account_name}".strip()),
        (_("Reference"), order.reference),
    ]
