"""What a customer has chosen. It is priced the same way whether or not a cart stores it."""

from dataclasses import dataclass, field, replace
from datetime import date

from shop.catalog.kitchens import MealWindow
from shop.plans.models import Interval

MOST_UNITS = 999
MOST_LINES = 100


@dataclass(frozen=True, slots=True)
class Choice:
    id: int
    product_id: int
    variant_id: int
    quantity: int
    # Free text from the cart API, such as {"color": "red"}. It never affects the price.
    attributes: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class PlanChoice:
    plan_id: int
    interval: Interval
    zone_id: int | None = None


@dataclass(frozen=True, slots=True)
class Selection:
    items: tuple[Choice, ...] = ()
    plan: PlanChoice | None = None
    term_days: int | None = None
    coupon_code: str = ""
    shipping: str = ""
    country: str = ""
    provider: str = ""
    meal_day: date | None = None
    meal_window: MealWindow | None = None
    vouchers: int = 0
    # Line ids are never reused, so a form left open cannot reach a newer line.
    last_id: int = 0

    @property
    def units(self) -> int:
        return sum(choice.quantity for choice in self.items)

    def units_of(self, variant_id: int) -> int:
        return sum(choice.quantity for choice in self.items if choice.variant_id == variant_id)

    def plus(
        self,
        product_id: int,
        variant_id: int,
        quantity: int,
        attributes: dict[str, str] | None = None,
    ) -> "Selection":
        new = Choice(self.last_id + 1, product_id, variant_id, quantity, attributes or {})
        for same in self.items:
            if (same.variant_id, same.attributes) == (variant_id, new.attributes):
                return self.with_quantities({same.id: same.quantity + quantity})
        return replace(self, items=(*self.items, new), last_id=new.id)

    def with_quantities(self, by_line: dict[int, int]) -> "Selection":
        """Zero removes the line."""
        changed = (
            replace(choice, quantity=min(by_line[choice.id], MOST_UNITS))
            if by_line.get(choice.id, choice.quantity) != choice.quantity
            else choice
            for choice in self.items
        )
        return replace(self, items=tuple(choice for choice in changed if choice.quantity))

    def with_variants(self, by_line: dict[int, int]) -> "Selection":
        changed = (
            replace(choice, variant_id=by_line[choice.id]) if choice.id in by_line else choice
            for choice in self.items
        )
        return replace(self, items=tuple(changed))

    def emptied(self) -> "Selection":
        return Selection(country=self.country, provider=self.provider, last_id=self.last_id)
