"""What an edit does to live supplies."""

from collections import Counter
from dataclasses import dataclass

from sqlalchemy import select

from shop.catalog.models import Pack, Variant
from shop.core.db import db
from shop.sales.renewing.merchant_edits.effects import Effect
from shop.sales.renewing.next_delivery import SACHETS_ON_SALE, has_lost_its_method
from shop.shops.current import current_shop, inside
from shop.shops.models import Shop
from shop.shops.selling_rules import DeliveryArea, ShippingMethod
from shop.subscriptions.models import Supply
from shop.subscriptions.supplies import live_supplies


@dataclass(frozen=True, slots=True)
class SupplyTerms:
    """What supplies depend on. They are many, so they are only read when this has changed."""

    sachets: frozenset[int]
    on_sale: frozenset[int]
    methods: tuple[ShippingMethod, ...]
    areas: tuple[DeliveryArea, ...]

    @classmethod
    def as_stored(cls) -> "SupplyTerms":
        delivery = select(Shop.shipping_methods, Shop.delivery_areas)
        return cls(
            frozenset(db.session.scalars(select(Variant.id).where(Variant.pack == Pack.SACHETS))),
            frozenset(db.session.scalars(SACHETS_ON_SALE.with_only_columns(Variant.id))),
            *db.session.execute(delivery.where(Shop.id == current_shop().id)).one(),
        )

    def stranded(self, supplies: list[Supply]) -> set[int]:
        """The places in the list of those that have no way of delivery on these terms."""
        shop = current_shop()
        as_if = Shop(
            id=shop.id,
            country=shop.country,
            shipping_methods=self.methods,
            delivery_areas=self.areas,
        )
        with inside(as_if):
            return {place for place, each in enumerate(supplies) if has_lost_its_method(each)}


def effects_on_supplies(before: SupplyTerms, after: SupplyTerms) -> Counter[Effect]:
    found: Counter[Effect] = Counter()
    supplies = live_supplies()
    for supply in supplies:
        ids = {item.variant_id for item in supply.items}
        if (ids & before.sachets) - after.sachets:
            sentence = "This is in {}, so it has to stay sachets. Add another variant instead."
            found[Effect(sentence, "live supply", refused=True)] += 1
        elif lost := (ids & before.on_sale) - after.on_sale:
            outcome = "renew without it" if ids & after.on_sale else "have nothing left to renew"
            sentence = f"{{}} will {outcome}. Their customers are told at the next renewal."
            found[Effect(sentence, "live supply", state=frozenset(lost))] += 1
    if (before.methods, before.areas) != (after.methods, after.areas):
        stranded = after.stranded(supplies) - before.stranded(supplies)
        sentence = "{} will lose their way of delivery, and wait for another to be chosen."
        found[Effect(sentence, "live supply")] = len(stranded)
    return found
