"""What a customer has chosen. It is priced the same way whether or not a cart stores it."""

from dataclasses import dataclass, field, replace
from datetime import date

from shop.catalog.kitchens import MealWindow
from shop.plans.models import Interval

MOST_UNITS = 999
MOST_LINES = 100
# Lunch and dinner, for each day that can be ordered.
MOST_MEALS = 14
# As a number of vouchers: one for each main course, while they last.
AS_MANY_AS_FIT = MOST_UNITS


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
    # The buyer knows that they hold this meal plan, and wants it again after that one.
    renewing: bool = False


@dataclass(frozen=True, slots=True)
class OtherMeal:
    day: date
    window: MealWindow
    items: tuple[Choice, ...]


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
    # With `country`, what is known of the address before the order is placed.
    region: str = ""
    postal_code: str = ""
    # Dishes for other meals than the one above.
    other_meals: tuple[OtherMeal, ...] = ()
    # A standing order's place in the kitchen is counted by what books it.
    place_kept: bool = False

    @property
    def all_items(self) -> tuple[Choice, ...]:
        return (*self.items, *(choice for meal in self.other_meals for choice in meal.items))

    @property
    def units(self) -> int:
        return sum(choice.quantity for choice in self.all_items)

    def units_of(self, variant_id: int) -> int:
        return sum(choice.quantity for choice in self.all_items if choice.variant_id == variant_id)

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
        """Zero removes the line. When the first meal is left empty, the next takes its place."""
        items = _requantified(self.items, by_line)
        meals = (replace(m, items=_requantified(m.items, by_line)) for m in self.other_meals)
        others = tuple(meal for meal in meals if meal.items)
        if others and not items:
            return self._starting_with(others[0], others[1:])
        return replace(self, items=items, other_meals=others)

    def plus_dish(
        self, product_id: int, variant_id: int, quantity: int, day: date, window: MealWindow
    ) -> "Selection":
        """The dishes that are there keep their own day."""
        if not (self.items and self.meal_day and self.meal_window):
            first = replace(self, meal_day=day, meal_window=window, vouchers=AS_MANY_AS_FIT)
            return first.plus(product_id, variant_id, quantity)
        meals = [OtherMeal(self.meal_day, self.meal_window, self.items), *self.other_meals]
        items = {(meal.day, meal.window): meal.items for meal in meals}
        grown = Selection(items=items.get((day, window), ()), last_id=self.last_id)
        grown = grown.plus(product_id, variant_id, quantity)
        items[day, window] = grown.items
        in_turn = sorted(items, key=lambda slot: (slot[0], slot[1] is MealWindow.DINNER))
        meals = [OtherMeal(*slot, items[slot]) for slot in in_turn]
        return replace(self, last_id=grown.last_id)._starting_with(meals[0], tuple(meals[1:]))

    def without_meals_before(self, day: date) -> "Selection":
        past = [choice for meal in self.other_meals if meal.day < day for choice in meal.items]
        past += self.items if self.meal_day and self.meal_day < day else ()
        return self.with_quantities({choice.id: 0 for choice in past})

    def moved_to(self, day: date, window: MealWindow) -> "Selection":
        """The first meal, which joins any other that is for that time."""
        there = [meal for meal in self.other_meals if (meal.day, meal.window) == (day, window)]
        items = (*self.items, *(choice for meal in there for choice in meal.items))
        others = tuple(meal for meal in self.other_meals if meal not in there)
        return self._starting_with(OtherMeal(day, window, items), others)

    def _starting_with(self, meal: OtherMeal, others: tuple[OtherMeal, ...]) -> "Selection":
        return replace(
            self, items=meal.items, meal_day=meal.day, meal_window=meal.window, other_meals=others
        )

    def with_variants(self, by_line: dict[int, int]) -> "Selection":
        changed = (
            replace(choice, variant_id=by_line[choice.id]) if choice.id in by_line else choice
            for choice in self.items
        )
        return replace(self, items=tuple(changed))

    def emptied(self) -> "Selection":
        return Selection(country=self.country, provider=self.provider, last_id=self.last_id)


def _requantified(items: tuple[Choice, ...], by_line: dict[int, int]) -> tuple[Choice, ...]:
    changed = (
        replace(choice, quantity=min(by_line[choice.id], MOST_UNITS))
        if by_line.get(choice.id, choice.quantity) != choice.quantity
        else choice
        for choice in items
    )
    return tuple(choice for choice in changed if choice.quantity)
