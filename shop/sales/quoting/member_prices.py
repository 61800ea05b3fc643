"""What a member pays for one of something, as the cart will work it out."""

from collections.abc import Iterable

from shop.carts.selection import Choice
from shop.catalog.models import Product
from shop.pricing.basket import Basket
from shop.pricing.quote import quote
from shop.sales.quoting.lines import load_lines
from shop.shops.current import current_shop


def member_prices(products: Iterable[Product], customer_id: int) -> dict[int, int]:
    """By variant id, for those that cost this customer less."""
    shop = current_shop()
    choices = tuple(Choice(v.id, each.id, v.id, 1) for each in products for v in each.offered)
    lines, _withdrawn = load_lines(choices, customer_id, shop.country)
    prices = {}
    for line in lines:
        priced = quote(Basket(shop.currency, [line.item], shop.tax_included))
        if priced.member_discount and line.choice:
            prices[line.choice.variant_id] = priced.discounted
    return prices
