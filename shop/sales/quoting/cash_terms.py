"""What cash on delivery adds to an order, and what it asks for in advance."""

from shop.payments.providers import enabled_transfers
from shop.pricing.basket import Fee
from shop.sales.quoting.charges import charge_tax
from shop.shops.current import current_shop
from shop.shops.selling_rules import Advance


def cash_fee(country: str, agreed: int | None = None) -> Fee | None:
    price = current_shop().cash_terms.fee if agreed is None else agreed
    return Fee(price, charge_tax(country)) if price else None


def advance_on(total: int, delivery: int, currency: str) -> int:
    """Nothing while the shop has no transfer to take it by."""
    terms = current_shop().cash_terms
    asked = {Advance.NONE: 0, Advance.DELIVERY: delivery, Advance.FIXED: terms.advance_amount}
    can_be_paid = any(provider.takes(currency) for provider in enabled_transfers())
    return min(total, asked[terms.advance]) if can_be_paid else 0
