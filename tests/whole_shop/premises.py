"""One shop that sells everything, and takes two wallets and cash."""

from sqlalchemy import delete, update

from shop.catalog.models import Listing, Pack, Product, Variant
from shop.core.db import db
from shop.core.transactions import transaction
from shop.plans.models import Interval, Plan, PlanKind, PlanPrice
from shop.shops.current import current_shop
from shop.shops.models import PaymentMethod, Shop
from shop.shops.selling_rules import ShippingMethod
from tests.support.shopping import coupon, save

SLUG = "tiffin"
# What a day of each plan is worth, in days of the small one.
RATES = {"small": 1, "large": 2}
STOCK = {"tin": 12, "shirt": 40, "sachets": 30}


def fit_out():
    with transaction():
        here = Shop.id == current_shop().id
        shipping = (
            ShippingMethod("Courier", 6000, free_above=150_000),
            ShippingMethod("Counter", pickup=True),
        )
        db.session.execute(
            update(Shop).where(here).values(currency="BDT", shipping_methods=shipping)
        )
        db.session.execute(update(PlanPrice).values(currency="BDT"))
        db.session.execute(delete(PaymentMethod))
        db.session.add_all(PaymentMethod(provider=each) for each in ("bkash", "nagad", "cod"))
    for key, rate in RATES.items():
        _membership(key, {Interval.MONTHLY: 30_000 * rate, Interval.YEARLY: 365_000 * rate})
    _membership("life", {Interval.ONE_TIME: 999_900})
    for slug, price in ("tin", 49_900), ("shirt", 33_333), ("sachets", 30_000), ("sticker", 0):
        pack = Pack.SACHETS if slug == "sachets" else None
        sold = [Variant(sku=slug, price=price, stock=STOCK.get(slug), pack=pack)]
        if slug == "shirt":
            sold += [
                Variant(options={"Size": "S"}, price=25_001),
                Variant(options={"Size": "XL"}, price=40_000),
            ]
        save(Product(slug=slug, title=slug.title(), listing=Listing.PUBLISHED, variants=sold))
    coupon("THRICE", amount=5001, currency="BDT", usage_limit=3)


def _membership(key, amounts):
    prices = [PlanPrice(interval=each, currency="BDT", amount=amounts[each]) for each in amounts]
    save(Plan(kind=PlanKind.MEMBERSHIP, key=key, name=key.title(), prices=prices))
