"""Pricing a cart that holds meals for several days, which share one wallet."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from shop.carts.selection import AS_MANY_AS_FIT, Selection

if TYPE_CHECKING:
    from shop.sales.quoting.preview import Preview


def other_meals(first: "Preview", price: Callable[[Selection], "Preview"]) -> list["Preview"]:
    """Each gets the vouchers that those before it leave. The coupon goes to the first alone."""
    chosen, spent, priced = first.selection, first.quote.vouchers, []
    for meal in chosen.other_meals:
        alone = Selection(
            items=meal.items,
            meal_day=meal.day,
            meal_window=meal.window,
            country=chosen.country,
            region=chosen.region,
            postal_code=chosen.postal_code,
            provider=first.provider.key if first.provider else chosen.provider,
            vouchers=AS_MANY_AS_FIT if chosen.vouchers else 0,
        )
        seen = price(alone)
        if seen.meal and seen.quote.vouchers > (left := max(0, seen.meal.balance - spent)):
            seen = price(replace(alone, vouchers=left))
        spent += seen.quote.vouchers
        priced.append(seen)
    return priced
