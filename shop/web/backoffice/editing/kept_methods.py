from dataclasses import replace
from typing import Any

from shop.shops.models import Shop
from shop.shops.renaming import methods_from
from shop.shops.selling_rules import ShippingMethod


class KeptMethods:
    """Stands between a form and a list of shipping methods, so that each row keeps its id."""

    shop: Shop
    owner: Any

    def __init__(self, shop: Shop, owner: Any) -> None:
        vars(self).update(shop=shop, owner=owner)

    def __getattr__(self, field: str) -> tuple[ShippingMethod, ...]:
        return tuple(replace(method, key=method.id) for method in getattr(self.owner, field))

    def __setattr__(self, field: str, typed: tuple[ShippingMethod, ...]) -> None:
        before = getattr(self.owner, field)
        others = list(self.shop.all_shipping_methods)
        for method in before:
            others.remove(method)
        setattr(self.owner, field, methods_from(typed, before, others))
