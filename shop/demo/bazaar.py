"""Clothes in Dhaka: customers with a phone and no email, cash on delivery, and a day's work."""

from dataclasses import replace
from decimal import Decimal

from shop.carts.selection import Selection
from shop.catalog.models import Category, Product, Variant
from shop.core.contact import Address
from shop.demo.drawings import draw_clothing
from shop.demo.people import People, add
from shop.demo.translations import BAZAAR_IN_BENGALI, translate
from shop.orders.models import Order
from shop.sales.fulfilling.sending import ship
from shop.sales.paying.cash import record_cash
from shop.sales.placing.place import place
from shop.sales.quoting.buyer import Buyer
from shop.sales.undoing.returns import Returned, Terms, take_back
from shop.sales.undoing.staff_refunds import refund_order
from shop.shops.models import PaymentMethod, Shop, WalletMenu
from shop.shops.selling_rules import ContactNeeded, DeliveryArea, ShippingMethod

_COLOURS = {"Blue": "#2c5aa0", "Green": "#2f7a55", "Black": "#2d2b27"}
_SIZES = ("S", "M", "L")
# Name, area and district.
_CUSTOMERS = (
    ("Sadia Islam", "Dhanmondi", "Dhaka"),
    ("Arif Chowdhury", "Agrabad", "Chattogram"),
    ("Tania Rahman", "Mirpur", "Dhaka"),
    ("Shuvo Roy", "Zindabazar", "Sylhet"),
    ("Nabila Karim", "Uttara", "Dhaka"),
)


def shop() -> Shop:
    in_dhaka = ShippingMethod("Home delivery", 6000, description="1 to 2 days")
    return Shop(
        slug="bazaar",
        name="Bazaar",
        tagline="Local clothes, at your door.",
        colour="#9c2f3f",
        country="BD",
        currency="BDT",
        time_zone="Asia/Dhaka",
        language="bn",
        other_languages=("bn", "en"),
        contact_needed=ContactNeeded.PHONE,
        checks_details=True,
        shipping_methods=(
            ShippingMethod("Home delivery", 12_000, countries=("BD",), description="2 to 4 days"),
        ),
        delivery_areas=(
            DeliveryArea("dhaka", "Inside Dhaka", ("BD",), ("Dhaka",), methods=(in_dhaka,)),
        ),
        payment_methods=[
            PaymentMethod(
                provider="bkash",
                account="01000 000000",
                wallet_menu=WalletMenu.SEND_MONEY,
                instructions="This is a demo. Send no money: type any transaction id.",
                position=1,
            ),
            PaymentMethod(provider="cod"),
        ],
    )


def fill(people: People) -> None:
    translate("bn", BAZAAR_IN_BENGALI)
    tote, shirt, *others = _products()
    sold = [
        shirt.variants[1],
        tote.variants[0],
        shirt.variants[5],
        *(p.variants[0] for p in others),
    ]
    _a_days_work(people, sold)


def _products() -> list[Product]:
    clothes, extras = (add(Category(name=n, slug=n.lower())) for n in ("Clothes", "Accessories"))
    shirts = [
        Variant(
            sku=f"TS-{colour.upper()}-{size}",
            options={"Colour": colour, "Size": size},
            price=55_000,
            stock=20,
        )
        for colour in _COLOURS
        for size in _SIZES
    ]
    panjabis = [
        Variant(sku=f"PJ-{size}", options={"Size": size}, price=145_000, stock=4) for size in _SIZES
    ]
    products = [
        Product(
            slug="canvas-tote",
            title="Canvas Tote",
            summary="Heavy cotton, with room for a day's shopping.",
            category=extras,
            pictures=(draw_clothing("tote", "#b98a4b"),),
            variants=[Variant(sku="TOTE", price=35_000)],
        ),
        Product(
            slug="cotton-t-shirt",
            title="Cotton T-shirt",
            summary="Soft combed cotton, in three sizes and three colours.",
            category=clothes,
            pictures=tuple(
                replace(draw_clothing("shirt", colour), shows=((("Colour", name),),))
                for name, colour in _COLOURS.items()
            ),
            description_html="<p>Knitted and sewn in Narayanganj.</p>"
            "<ul><li>Regular fit</li><li>Wash cold</li></ul>",
            variants=shirts,
        ),
        Product(
            slug="cotton-panjabi",
            title="Cotton Panjabi",
            summary="Hand-finished at the collar.",
            category=clothes,
            pictures=(draw_clothing("panjabi", "#7b2d3b"),),
            variants=panjabis,
        ),
        Product(
            slug="handloom-scarf",
            title="Handloom Scarf",
            summary="Woven in Tangail.",
            category=extras,
            pictures=(draw_clothing("scarf", "#c9622a"),),
            variants=[Variant(sku="SCARF", price=42_000, stock=30)],
        ),
    ]
    return [add(product) for product in products]


def _a_days_work(people: People, sold: list[Variant]) -> None:
    def buyer(index: int) -> Buyer:
        name, area, district = _CUSTOMERS[index % 5]
        address = Address(name, f"House {index % 5 + 1}, Example Road", area, "", "BD", district)
        # No network gives out numbers that start with 010.
        return Buyer(name=name, phone=f"+880100000000{index % 5}", address=address)

    def basket(index: int, provider: str) -> Selection:
        variant = sold[index % len(sold)]
        return Selection(provider=provider).plus(variant.product_id, variant.id, 1)

    def sent_for_cash(index: int) -> Order:
        order = place(basket(index, "cod"), buyer(index))
        ship(order, f"DEMO{7000 + index}", by=people.admin)
        return order

    delivered, refused = sent_for_cash(0), sent_for_cash(3)
    record_cash(delivered, delivered.total, by=people.admin)
    back = {refused.goods[0].id: Returned(Decimal(1))}
    take_back(refused, back, Terms(refused=True), "The parcel was refused", by=people.admin)
    for index in (1, 2):
        sent_for_cash(index)
    for index, days_ago in ((2, 2), (4, 1)):
        paid = people.sale(buyer(index), basket(index, "bkash"), f"DEMOBZ000{index}", days_ago)
    refund_order(paid, "Delivery is on us", by=people.admin, amount=6000)
    for index in (5, 6, 8):
        place(basket(index, "cod"), buyer(index))
    for index in (7, 9):
        people.claim(buyer(index), basket(index, "bkash"), f"DEMOBZ000{index}")
