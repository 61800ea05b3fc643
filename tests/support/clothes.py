"""A shirt in three sizes, sold for cash or by transfer."""

from io import BytesIO

from PIL import Image

from shop.carts.selection import Selection
from shop.catalog.models import Product, Variant
from shop.catalog.pictures import Picture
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


COLOURS = {"Red": (200, 30, 30), "Blue": (30, 60, 200), "Green": (30, 150, 60)}


def photo(colour="Blue", size=(600, 800)):
    file = BytesIO()
    Image.new("RGB", size, COLOURS[colour]).save(file, "JPEG")
    return file.getvalue()


def tee(sizes=("S", "M", "L"), colours=tuple(COLOURS), **values):
    """Each size costs 1.00 more than the one before, and each colour has a picture."""
    variants = [
        Variant(options={"Size": size, "Colour": colour}, price=1000 + 100 * at, stock=10)
        for at, size in enumerate(sizes)
        for colour in colours
    ]
    pictures = tuple(Picture(each.lower(), shows=((("Colour", each),),)) for each in colours[:3])
    return save(Product(title="Tee", slug="tee", variants=variants, pictures=pictures, **values))


def of(product, label):
    return next(variant for variant in product.variants if variant.label == label)
