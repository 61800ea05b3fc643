"""What stands between a preview and an order."""

from collections import Counter
from collections.abc import Iterator

from flask_babel import gettext as _

from shop.catalog.stock import OutOfStock
from shop.core.errors import Refusal
from shop.core.money import MAX_MINOR_UNITS
from shop.sales.quoting.preview import Preview
from shop.shops.current import current_shop
from shop.shops.formats import country_names


class EmptyCart(Refusal):
    def __init__(self) -> None:
        super().__init__(_("Cart is empty"))


def obstacles(seen: Preview) -> Iterator[Refusal]:
    """Needs no query, so every re-price can show them."""
    for gone in seen.withdrawn:
        yield Refusal(_("%(title)s is no longer for sale.", title=gone.title or _("An item")))
    if not seen.lines:
        yield EmptyCart()
        return
    yield from _stock_obstacles(seen)
    if len({(line.kitchen_id, line.menu) for line in seen.lines}) > 1:
        yield Refusal(_("Your cart holds items that cannot be delivered together."))
    if seen.meal:
        yield from seen.meal.obstacles_to(seen.lines)
        for other in seen.other_meals:
            name = other.meal.name if other.meal else _("Meal")
            yield from (Refusal(f"{name}: {each.message}") for each in obstacles(other))
    elif seen.needs_address and current_shop().shipping_methods and not seen.shipping_method:
        country = country_names().get(seen.country, seen.country)
        yield Refusal(_("We do not ship to %(country)s.", country=country), field="country")
    if seen.quote.total > MAX_MINOR_UNITS:
        yield Refusal(_("This order is too large. Please split it."))
    if seen.provider_refusal:
        yield seen.provider_refusal
    if seen.quote.total and seen.provider is None:
        yield Refusal(_("This shop has no way to pay for this order yet."), field="provider")


def _stock_obstacles(seen: Preview) -> Iterator[Refusal]:
    wanted: Counter[int] = Counter()
    for line in (line for each in (seen, *seen.other_meals) for line in each.lines):
        if line.choice and line.stock is not None:
            before = wanted[line.choice.variant_id]
            wanted[line.choice.variant_id] += seen.stock_units(line)
            if before <= line.stock < wanted[line.choice.variant_id]:
                yield OutOfStock(line.title, line.stock, in_packs=line.item.is_supply)
