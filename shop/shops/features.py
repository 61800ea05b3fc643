"""Parts of the back office that stay out of the menu until a shop uses them, or asks to."""

from collections.abc import Collection
from enum import StrEnum

from sqlalchemy import UniqueConstraint, delete
from sqlalchemy.orm import Mapped

from shop.core.db import db
from shop.core.scope import ShopRecord
from shop.core.transactions import transaction


class Feature(StrEnum):
    TRANSFERS = "transfers"
    COUPONS = "coupons"
    PLANS = "plans"
    TIERS = "tiers"
    MEALS = "meals"
    SUPPLIES = "supplies"
    APPS = "apps"
    WEBHOOKS = "webhooks"


class AskedFor(ShopRecord):
    __tablename__ = "features_asked_for"
    __table_args__ = (UniqueConstraint("shop_id", "feature"),)

    feature: Mapped[Feature]


@transaction()
def ask_for(features: Collection[Feature]) -> None:
    db.session.execute(delete(AskedFor))
    db.session.add_all(AskedFor(feature=feature) for feature in set(features))
