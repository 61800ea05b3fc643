"""What stands between a preview and an order."""

from collections import Counter
from collections.abc import Iterator

from flask_babel import gettext as _

from shop.catalog.stock import OutOfStock
from shop.core.errors import Refusal
from shop.core.money import MAX_MINOR_UNITS
from shop.sales.quoting.preview import Preview
from shop.shops.delivery import areas_in, limits_delivery
from shop.shops.formats import country_names
from shop.shops.phrases import translated
from shop.shops.places import fit, missing_part


class EmptyCart(Refusal):
    def __init__(self) -> None:
        super().__init__(_("Cart is empty"))


def obstacles(seen: Preview) -> Iterator[Refusal]:
    """Needs no query, so every re-price can show them."""
    for gone in seen.withdrawn:
        yield Refusal(
            _("%(title)s is no longer for sale.", title=translated(gone.title) or _("An item"))
        )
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
    if problem := address_problem(seen):
        yield problem
    if seen.quote.total > MAX_MINOR_UNITS:
        yield Refusal(_("This order is too large. Please split it."))
    if seen.provider_refusal:
        yield seen.provider_refusal
    if seen.quote.total and seen.provider is None:
        yield Refusal(_("This shop has no way to pay for this order yet."), field="provider")


def address_problem(seen: Preview) -> Refusal | None:
    """An address that is not typed yet is no problem, until the order is placed."""
    if not (to := seen.destination) or not seen.needs_address or missing_of_address(seen):
        return None
    field = "postal_code" if to.postal_code and not to.region else "region"
    if seen.meal:
        if fit(seen.meal.kitchen.zone, to):
            return None
        message = _("%(name)s does not deliver to that address.", name=seen.meal.kitchen.name)
        return Refusal(message, field="postal_code" if seen.meal.kitchen.zone.postcodes else field)
    if seen.shipping_method or not limits_delivery():
        return None
    if areas_in(to.country):
        return Refusal(_("We do not deliver to that address."), field=field)
    country = country_names().get(to.country, to.country)
    return Refusal(_("We do not ship to %(country)s.", country=country), field="country")


def missing_of_address(seen: Preview) -> str | None:
    """The field that delivery still waits for."""
    if seen.meal and seen.destination:
        return missing_part([seen.meal.kitchen.zone], seen.destination)
    return seen.reach.missing if seen.reach and seen.needs_address else None


def _stock_obstacles(seen: Preview) -> Iterator[Refusal]:
    wanted: Counter[int] = Counter()
    for line in (line for each in (seen, *seen.other_meals) for line in each.lines):
        if line.choice and line.stock is not None:
            before = wanted[line.choice.variant_id]
            wanted[line.choice.variant_id] += seen.stock_units(line)
            if before <= line.stock < wanted[line.choice.variant_id]:
                yield OutOfStock(line.title, line.stock, in_packs=line.item.is_supply)
