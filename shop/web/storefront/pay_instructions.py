"""What an order's page needs in order to say how to pay."""

from typing import Any

import segno

from shop.core.money import Money
from shop.orders.models import Order
from shop.payments.balance import Balance
from shop.payments.epc import epc_qr
from shop.payments.gateways.attempts import attempts_of
from shop.payments.iban import in_fours
from shop.payments.providers import IN_PERSON, PROVIDERS, WHATSAPP
from shop.payments.upi import upi_link
from shop.payments.whatsapp import whatsapp_link
from shop.sales.paying.online_payment import renews
from shop.sales.placing.cash_terms import price_change
from shop.sales.placing.ways_to_pay import ways_to_pay
from shop.shops.current import current_shop
from shop.shops.models import WalletMenu


def pay_instructions(order: Order, balance: Balance, wanted: str | None) -> dict[str, Any]:
    shop, ways, due = current_shop(), ways_to_pay(order), balance.due_now
    own = PROVIDERS.get(order.provider) if order.provider != IN_PERSON.key else None
    if order.awaits_advance and (transfers := [way for way in ways if way.is_transfer]):
        ways, own = transfers, None
    provider = next((way for way in ways if way.key == wanted), own) or next(iter(ways), None)
    method, amount = (
        shop.payment_method(provider.key if provider else None),
        Money(due, order.currency),
    )
    change = price_change(order, provider.key) if provider and not order.awaits_advance else 0
    found: dict[str, Any] = {"ways": ways, "provider": provider, "method": method, "change": change}
    if method and method.provider == "upi" and method.wallet_menu is not WalletMenu.SEND_MONEY:
        link = upi_link(method, shop.name, amount, order.reference)
        found |= {"upi_link": link, "upi_qr": segno.make_qr(link).svg_data_uri(light="#fff")}
    if method and method.provider == "bank":
        found |= {
            "by_reference": True,
            "account_shown": in_fours(method.account),
            "bank_qr": epc_qr(method, shop.name, amount, order.reference),
        }
    if provider and not provider.is_transfer:
        found |= {
            "attempt": next(reversed(attempts_of(order)), None),
            "renews": renews(order),
            "amount_problem": provider.amount_problem(Money(due + change, order.currency)),
            "whatsapp_link": provider is WHATSAPP and method and whatsapp_link(method, order),
        }
    return found
