"""A shirt in three sizes, sold for cash or by transfer."""

from shop.carts.selection import Selection
from shop.catalog.models import Product, Variant
from shop.shops.selling_rules import ShippingMethod
from tests.support.gateways.paying import turn_on
from tests.support.shopping import change_shop, save, variant

SIZES = {"S": 800, "M": 1000, "L": 1000, "XL": 1300}


def stock_shirts():
    """Ten of each size, with 5.00 for delivery."""
    sizes = [
        Variant(options={"Size": size}, price=price, stock=10) for size, price in SIZES.items()
    ]
    save(Product(title="Shirt", slug="shirt", variants=sizes))
    turn_on("cod")
    change_shop(shipping_methods=(ShippingMethod("Courier", 500),))


def size(name):
    return variant("shirt", list(SIZES).index(name))


def shirts(quantity=1, name="M", **choices):
    return Selection(**choices).plus(size(name).product_id, size(name).id, quantity)
