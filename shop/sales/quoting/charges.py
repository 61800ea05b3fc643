"""The tax on what an order costs besides its goods."""

from decimal import Decimal

from shop.pricing.basket import Delivery
from shop.shops.current import current_shop
from shop.shops.selling_rules import STANDARD_TAX_CLASS, tax_percent


def charge_tax(country: str) -> Decimal:
    """Delivery and the fee for cash have no tax class of their own."""
    return tax_percent(current_shop().tax_rates, STANDARD_TAX_CLASS, country)


def taxed_delivery(price: int, free_above: int | None, country: str) -> Delivery:
    return Delivery(price, free_above, charge_tax(country), current_shop().shipping_follows_goods)
