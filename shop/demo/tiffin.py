"""Home-style meals in India: meal plans and vouchers."""

from dataclasses import replace
from datetime import time
from decimal import Decimal

from shop.carts.selection import PlanChoice, Selection
from shop.catalog.kitchens import Course, Kitchen, MealWindow, Menu, Serving, Zone
from shop.catalog.models import Product, Variant
from shop.core.text import slugify
from shop.demo.drawings import draw_plate
from shop.demo.people import People, add
from shop.demo.translations import TIFFIN_IN_HINDI, translate
from shop.plans.models import Interval, Plan, PlanKind, PlanPrice
from shop.sales.placing.place import place
from shop.shops.models import PaymentMethod, Shop
from shop.shops.selling_rules import TaxRate

# Name, description, days, vouchers a day, price, original price, badge, features.
_PLANS = (
    ("Weekly Starter", "A week of lunches, to try us out", 7, 1, 499, 700, "BEST_VALUE",
     ("7 meal vouchers", "Use any kitchen", "No delivery charges")),
    ("Monthly Pro", "Lunch and dinner, all month", 30, 2, 2999, 4200, "POPULAR",
     ("60 meal vouchers", "2 meals per day", "Premium kitchen access", "Priority support")),
    ("Family Pack", "Enough to share around the table", 30, 4, 5499, 8400, "FAMILY",
     ("120 meal vouchers", "4 meals per day", "Share with family", "All kitchen access")),
)  # fmt: skip
_RICE, _DAL, _CURRY, _GREENS, _ROTI = "#f6eed8", "#e5ad2f", "#c4502a", "#5f9141", "#d9a865"
_MAINS = {
    "Annapurna Kitchen": (
        ("Veg Thali", "Dal, seasonal sabzi, rice and three rotis.", 120, (_DAL, _GREENS, _RICE, _ROTI)),
        ("Paneer Thali", "Paneer masala, dal, rice and rotis.", 150, (_CURRY, _DAL, _RICE, _ROTI)),
    ),
    "Coastal Curry House": (
        ("Fish Curry Meal", "Coconut fish curry with rice and beans.", 170, (_CURRY, _RICE, _GREENS)),
        ("Sambar Rice", "With poriyal and pickle.", 110, (_DAL, _RICE, _GREENS)),
    ),
    "Green Bowl": (
        ("Millet Khichdi", "Foxtail millet, moong dal and vegetables.", 130, (_DAL,)),
        ("Rajma Bowl", "Kidney beans, brown rice and salad.", 125, (_CURRY, _RICE, _GREENS)),
        ("Chole Bowl", "Chickpeas, millet rotis and onion salad.", 125, (_CURRY, _ROTI, _GREENS)),
    ),
}  # fmt: skip
# By weekday, from Monday as 0. The other dishes are served every day.
_SPECIALS = {"Chole Bowl": (1, 4)}


def shop() -> Shop:
    return Shop(
        slug="tiffin",
        name="Tiffin",
        tagline="Home-style lunch and dinner from kitchens near you.",
        colour="#a8431c",
        country="IN",
        currency="INR",
        time_zone="Asia/Kolkata",
        tax_included=True,
        tax_name="GST",
        tax_number="29AAAAA0000A1ZY",
        food_licence="10000000000000",
        goods_code="996331",
        tax_rates=(TaxRate(Decimal(5)),),
        payment_methods=[
            PaymentMethod(
                provider="upi",
                account="tiffin.demo@example",
                account_name="Tiffin Demo",
                instructions="This is a demo. Send no money: type any 12 digits.",
            )
        ],
    )


def fill(people: People) -> None:
    translate("hi", TIFFIN_IN_HINDI)
    plans = [_plan(*row) for row in _PLANS]
    east, south = add(Zone(name="Indiranagar")), add(Zone(name="Koramangala"))
    kitchens = (
        Kitchen(name="Annapurna Kitchen", description="North Indian thalis.", zone=east),
        Kitchen(name="Coastal Curry House", description="Rice meals from the coast.", zone=east),
        Kitchen(name="Green Bowl", description="Millets and greens.", zone=south),
    )
    kitchens[2].lunch_cutoff = time(10, 30)
    thali, *_others = [_menus(add(kitchen)) for kitchen in kitchens]
    day, window = kitchens[0].next_open_slot(MealWindow.LUNCH)
    lunch = Selection(meal_day=day, meal_window=window, vouchers=1)
    for index, name in enumerate(("Priya Nair", "Arjun Rao", "Meera Shah", "Kabir Sen")):
        buyer = people.customer(name, "Bengaluru")
        plan = Selection(plan=PlanChoice(plans[index % 3].id, Interval.ONE_TIME))
        if index < 2:
            people.sale(replace(buyer, address=None), plan, f"90000000100{index}", index)
            place(lunch.plus(thali.product_id, thali.id, 1), buyer)
        else:
            people.claim(replace(buyer, address=None), plan, f"90000000100{index}")


def _plan(
    name: str,
    description: str,
    days: int,
    per_day: int,
    price: int,
    original: int,
    badge: str,
    highlights: tuple[str, ...],
) -> Plan:
    cost = PlanPrice(
        interval=Interval.ONE_TIME,
        currency="INR",
        amount=price * 100,
        original_amount=original * 100,
    )
    return add(
        Plan(
            kind=PlanKind.MEAL,
            key=slugify(name),
            name=name,
            description=description,
            days=days,
            vouchers_per_day=per_day,
            position=1 + per_day // 2,
            badge=badge,
            highlights=highlights,
            free_delivery="No delivery charges" in highlights,
            shareable=badge == "FAMILY",
            prices=[cost],
        )
    )


def _menus(kitchen: Kitchen) -> Variant:
    """Returns the first main course."""
    dishes = [
        *((*main, Menu.MEAL, Course.MAIN) for main in _MAINS[kitchen.name]),
        ("Curd", "A bowl, set this morning.", 25, ("#fbf7ec",), Menu.MEAL, Course.ADD_ON),
        ("Gulab Jamun", "Two pieces.", 40, ("#7c3b1d",), Menu.MEAL, Course.ADD_ON),
        ("Veg Biryani", "With raita.", 190, ("#dd9a34", _RICE), Menu.ON_DEMAND, Course.MAIN),
    ]
    products = [
        add(
            Product(
                title=title,
                slug=slugify(f"{kitchen.name} {title}"),
                summary=summary,
                kitchen_id=kitchen.id,
                menu=menu,
                course=course,
                pictures=(draw_plate(foods),),
                variants=[Variant(price=rupees * 100)],
            )
        )
        for title, summary, rupees, foods, menu, course in dishes
    ]
    kitchen.servings = tuple(
        Serving(dish.id, veg="Fish" not in dish.title, weekdays=_SPECIALS.get(dish.title, ()))
        for dish in products
    )
    kitchen.lunch_from, kitchen.lunch_until = time(12, 30), time(13, 30)
    kitchen.dinner_from, kitchen.dinner_until = time(21, 30), time(22, 15)
    return products[0].variants[0]
