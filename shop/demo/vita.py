"""Vitamins in the Netherlands: goods and supplies."""

from datetime import date
from decimal import Decimal

from shop.carts.selection import Selection
from shop.catalog.models import Category, MemberPrice, Pack, Product, Tier, Variant
from shop.core.text import slugify
from shop.coupons.models import Coupon
from shop.demo.drawings import draw_pack
from shop.demo.people import People, add
from shop.plans.models import Interval, Plan, PlanKind, PlanPrice
from shop.pricing.basket import Benefit
from shop.sales.settling.grants import grant_plan
from shop.shops.models import PaymentMethod, Shop
from shop.shops.selling_rules import ShippingMethod, TaxRate

# Title, category, price, stock, summary, and the drawing: shape, colour, mark.
_GOODS = (
    ("Vitamin D3", "Vitamins", 8999, None, "Two capsules a day, in dated sachets or a pouch.", "box #c9791a D3"),
    ("Shaker Bottle", "Accessories", 2500, None, "700 ml, leak-proof and dishwasher safe.", "shaker #3c7d6b 700"),
    ("Limited Tin", "Accessories", 4000, 3, "A numbered steel tin that holds a month of sachets.", "tin #27406b No.1"),
    ("Omega-3 Algae Oil", "Oils", 2999, 140, "DHA and EPA straight from algae, with no fish.", "bottle #20708c Ω3"),
    ("Magnesium Citrate", "Minerals", 1850, 220, "90 capsules, one with the evening meal.", "bottle #65569c Mg"),
    ("Vitamin B12 Drops", "Vitamins", 1495, 90, "30 ml with a glass dropper.", "dropper #b03f52 B12"),
    ("Vitamin C Powder", "Vitamins", 1275, 160, "250 g, buffered and unflavoured.", "pouch #d4621c C"),
    ("Zinc and Copper", "Minerals", 1125, 180, "120 small tablets.", "bottle #5d6d78 Zn"),
    ("Iron Bisglycinate", "Minerals", 1600, 75, "60 capsules with added vitamin C.", "box #93402c Fe"),
    ("Daily Greens", "Blends", 3400, 60, "Spinach, kale and spirulina for thirty glasses.", "pouch #4b7d32 G"),
    ("Evening Herbal Tea", "Blends", 950, 120, "Loose chamomile, lemon balm and lavender.", "tin #75599a Tea"),
    ("Flaxseed Oil", "Oils", 1350, 85, "Cold pressed, 100 ml.", "dropper #99761a Flax"),
    ("Pea Protein", "Blends", 2750, 110, "900 g, with 21 g of protein a scoop.", "pouch #7a5c45 Pro"),
    ("Travel Case", "Accessories", 800, 45, "Seven days of capsules in a pocket.", "tin #b0566f 7"),
)  # fmt: skip
_CUSTOMERS = (("Sanne Visser", "Utrecht"), ("Daan Mulder", "Leiden"), ("Noor Bakker", "Delft"))


def shop() -> Shop:
    return Shop(
        slug="vita",
        name="Vita",
        tagline="Daily vitamins, delivered before you run out.",
        country="NL",
        currency="EUR",
        time_zone="Europe/Amsterdam",
        tax_name="VAT",
        tax_number="NL000000000B00",
        tax_rates=(TaxRate(Decimal(21)),),
        shipping_methods=(ShippingMethod("Standard", description="2 to 3 working days"),),
        payment_methods=[
            PaymentMethod(
                provider="bank",
                account="NL79 DEMO 0000 0000 00",
                account_name="Vita Demo",
                instructions="This is a demo. Send no money: type any transaction id.",
            )
        ],
    )


def fill(people: People) -> None:
    products = _products()
    _gold_membership(people, sachets=products[0].variants[0])
    add(Coupon(code="SAVE10", benefit=Benefit.PERCENTAGE, percent=Decimal(10)))
    add(Coupon(code="FIXED5", benefit=Benefit.FIXED, amount=500))
    add(Coupon(code="TENOFF", benefit=Benefit.FIXED, amount=1000))
    add(Coupon(code="EXPIRED", benefit=Benefit.FIXED, amount=500, last_day=date(2024, 12, 31)))
    buyers = [people.customer(name, city) for name, city in _CUSTOMERS]

    def basket(index: int) -> Selection:
        variant = products[3 + index * 4 % 11].variants[0]
        return Selection().plus(variant.product_id, variant.id, 1 + index % 3)

    for index, days_ago in enumerate((24, 19, 15, 12, 8, 5, 3, 1)):
        people.sale(buyers[index % 3], basket(index), f"DEMO-NL-{4100 + index}", days_ago)
    supply = Selection(term_days=90).plus(products[0].id, products[0].variants[0].id, 1)
    people.sale(buyers[0], supply, "DEMO-NL-4120", 0)
    for index, number in enumerate((4131, 4132, 4132)):
        people.claim(buyers[index], basket(index + 8), f"DEMO-NL-{number}")


def _products() -> list[Product]:
    names = dict.fromkeys(row[1] for row in _GOODS)
    categories = {name: add(Category(name=name, slug=slugify(name))) for name in names}
    products = []
    for number, (title, category, price, stock, summary, drawing) in enumerate(_GOODS, start=1):
        shape, colour, mark = drawing.split()
        sku = f"VITA-{number:03}"
        product = Product(
            title=title,
            slug=slugify(title),
            summary=summary,
            description_html="<p>Packed in small batches, and sent in paper that you can recycle."
            "</p><ul><li>Every batch is tested</li><li>Free shipping</li></ul>",
            category=categories[category],
            pictures=(draw_pack(shape, colour, mark, category),),
            variants=[Variant(sku=sku, price=price, stock=stock)],
        )
        if number == 1:
            product.pictures += (draw_pack("pouch", colour, mark, "Pouch"),)
            product.variants = [
                _pack(f"{sku}-S", "Sachets", Pack.SACHETS, 60, price),
                _pack(f"{sku}-30", "Pouch of 30", Pack.POUCH, 30, 1999),
                _pack(f"{sku}-60", "Pouch of 60", Pack.POUCH, 60, 3499),
            ]
        products.append(add(product))
    return products


def _pack(sku: str, name: str, pack: Pack, capsules: int, price: int) -> Variant:
    return Variant(sku=sku, options={"Pack": name}, pack=pack, capsules=capsules, price=price)


def _gold_membership(people: People, sachets: Variant) -> None:
    gold = add(Tier(name="Gold"))
    add(MemberPrice(tier_id=gold.id, variant_id=sachets.id, amount=765))
    plan = Plan(
        kind=PlanKind.MEMBERSHIP,
        key="gold",
        name="Gold",
        description="For those who take their vitamins every day.",
        highlights=("€7.65 off each Vitamin D3 supply", "Priority support"),
        tier_id=gold.id,
        prices=[
            PlanPrice(interval=Interval.MONTHLY, currency="EUR", amount=295),
            PlanPrice(interval=Interval.YEARLY, currency="EUR", amount=2500, original_amount=3540),
        ],
    )
    # For good, so that the demo's prices hold however long its data is kept.
    for_good = add(plan).snapshot(Interval.ONE_TIME, 0, "EUR")
    grant_plan(people.account("member", "Demo Member").id, for_good, paid=0)
