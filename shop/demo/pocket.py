"""A budgeting app in Bangladesh: memberships."""

from decimal import Decimal

from shop.carts.selection import PlanChoice, Selection
from shop.coupons.models import Coupon
from shop.demo.people import People, add
from shop.demo.translations import POCKET_IN_BENGALI, translate
from shop.payments.providers import RESELLERS
from shop.plans.models import FREE_PLAN_KEY, Interval, Plan, PlanKind, PlanPrice
from shop.pricing.basket import Benefit
from shop.shops.models import PaymentMethod, Shop

_CUSTOMERS = (
    "Nusrat Jahan",
    "Tanvir Hasan",
    "Farhana Akter",
    "Rafi Ahmed",
    "Mitu Das",
    "Imran Ali",
)


def shop() -> Shop:
    return Shop(
        slug="pocket",
        name="Pocket",
        tagline="Know where every taka goes.",
        colour="#4338a8",
        country="BD",
        currency="BDT",
        time_zone="Asia/Dhaka",
        payment_methods=[
            PaymentMethod(
                provider=provider,
                account="01000 000000",
                instructions="This is a demo. Send no money: type any transaction id.",
            )
            for provider in ("bkash", "nagad", "rocket")
        ],
    )


def fill(people: People) -> None:
    add(
        Plan(
            kind=PlanKind.MEMBERSHIP,
            key=FREE_PLAN_KEY,
            name="Free Plan",
            description="The basics, for as long as you like",
            highlights=("5 categories", "2 budgets", "100 transactions a month"),
            features=_limits(5, 2, 100, premium=False),
        )
    )
    premium = add(_premium())
    add(
        Coupon(
            code="SAVE20", description="20% off", benefit=Benefit.PERCENTAGE, percent=Decimal(20)
        )
    )
    add(Coupon(code="FLAT100", benefit=Benefit.FIXED, amount=10_000, currency="BDT"))
    add(Coupon(code="FIRST3", benefit=Benefit.PERCENTAGE, percent=Decimal(10), usage_limit=3))
    translate("bn", POCKET_IN_BENGALI)
    for index, name in enumerate(_CUSTOMERS):
        plan = PlanChoice(premium.id, Interval.YEARLY if index == 1 else Interval.MONTHLY)
        selection = Selection(plan=plan, coupon_code="SAVE20" if index % 3 == 0 else "")
        if index < 4:
            people.sale(people.customer(name), selection, f"DEMO00000{index}", 9 - 3 * index)
        else:
            people.claim(people.customer(name), selection, f"DEMO00000{index}")


def _limits(categories: int, budgets: int, transactions: int, *, premium: bool) -> dict[str, int]:
    return {
        "max_categories": categories,
        "max_budgets": budgets,
        "max_transactions": transactions,
        "is_premium": premium,
    }


def _premium() -> Plan:
    return Plan(
        kind=PlanKind.MEMBERSHIP,
        key="premium",
        name="Premium Plan",
        description="Full access to all features",
        badge="POPULAR",
        position=1,
        highlights=("50 categories", "20 budgets", "Unlimited transactions"),
        features=_limits(50, 20, -1, premium=True),
        prices=[
            PlanPrice(interval=Interval.MONTHLY, currency="BDT", amount=49_900),
            PlanPrice(
                interval=Interval.YEARLY, currency="BDT", amount=499_000, original_amount=598_800
            ),
            *(
                PlanPrice(
                    interval=Interval.MONTHLY,
                    provider=reseller,
                    currency="USD",
                    amount=999,
                    paddle_price_id="pri_demo_premium_monthly",
                )
                for reseller in RESELLERS
            ),
        ],
    )
