"""Which ways to deliver an address gets."""

from dataclasses import dataclass

from shop.core.contact import Address
from shop.shops.current import current_shop
from shop.shops.places import Destination, closest, missing_part
from shop.shops.selling_rules import DeliveryArea, ShippingMethod


@dataclass(frozen=True, slots=True)
class Reach:
    # Deliveries first, then pickups.
    methods: list[ShippingMethod]
    takes_cash: bool
    # The field of the address that its price still waits for.
    missing: str | None

    def method_with_id(self, method_id: str) -> ShippingMethod | None:
        return next((method for method in self.methods if method.id == method_id), None)

    def method(self, name: str) -> ShippingMethod | None:
        """The one named, or else the first delivery. A pickup never stands in for one."""
        named = (method for method in self.methods if method.name == name)
        others = (m for m in self.methods if not m.pickup or not _delivers_anywhere())
        return next(named, None) or next(others, None)


def reach_of(to: Destination) -> Reach:
    general, areas = current_shop().shipping_methods, areas_in(to.country)
    if area := closest(areas, to):
        methods = list(area.methods)
    else:
        methods = [each for each in general if each.reaches(to.country) and not each.pickup]
    methods += [each for each in general if each.pickup]
    return Reach(methods, area is None or area.takes_cash, missing_part(areas, to))


def reach_at(address: Address | None) -> Reach:
    return reach_of(Destination.of(address) if address else Destination(current_shop().country))


def areas_in(country: str) -> list[DeliveryArea]:
    return [area for area in current_shop().delivery_areas if country in area.countries]


def limits_delivery() -> bool:
    """With no method and no area, goods go anywhere for free."""
    return bool(current_shop().shipping_methods or current_shop().delivery_areas)


def is_pickup(method_name: str | None) -> bool:
    return any(each.pickup and each.name == method_name for each in current_shop().shipping_methods)


def name_of_method(method_id: str, address: Address | None) -> str | None:
    """What the method is called today, where it still reaches that address."""
    method = reach_at(address).method_with_id(method_id)
    return method.name if method else None


def countries_reached() -> set[str] | None:
    """None for all of them."""
    shop = current_shop()
    lists = [method.countries for method in shop.shipping_methods if not method.pickup]
    lists += [area.countries for area in shop.delivery_areas if area.methods]
    return {code for codes in lists for code in codes} if lists and all(lists) else None


def _delivers_anywhere() -> bool:
    shop = current_shop()
    return any(not each.pickup for each in shop.shipping_methods) or bool(shop.delivery_areas)
