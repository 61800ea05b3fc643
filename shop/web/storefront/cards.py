"""What a product's card in a list shows."""

from collections.abc import Sequence
from typing import NamedTuple

from shop.catalog.models import Product
from shop.catalog.pictures import Picture
from shop.sales.quoting.member_prices import member_prices
from shop.web.sessions import viewer
from shop.web.storefront.navigation import navigation


class Card(NamedTuple):
    slug: str
    title: str
    picture: Picture | None
    price: int
    # Some variant costs more.
    is_from: bool
    was: int | None
    sold_out: bool


def prices_for_member(products: Sequence[Product]) -> dict[int, int]:
    user = viewer()
    return member_prices(products, user.id) if user and navigation().has_member_prices else {}


def cards_of(products: Sequence[Product]) -> list[Card]:
    for_member = prices_for_member(products)
    return [_card(product, for_member) for product in products]


def _card(product: Product, for_member: dict[int, int]) -> Card:
    prices = {each: for_member.get(each.id, each.price) for each in product.offered}
    cheapest = min(prices, key=prices.__getitem__)
    price, usual = prices[cheapest], cheapest.original_price if cheapest.is_reduced else None
    return Card(
        product.slug,
        product.title,
        next(iter(product.pictures), None),
        price,
        is_from=max(prices.values()) > price,
        was=cheapest.price if price < cheapest.price else usual,
        sold_out=product.sold_out,
    )
