"""What the frame of every back-office page needs to know, in one statement."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from flask import g
from sqlalchemy import ColumnElement, Select, or_, select

from shop.accounts.api_keys import ApiKey
from shop.accounts.roles import Role
from shop.catalog.kitchens import Kitchen, Zone
from shop.catalog.models import Tier
from shop.core.fixed_statements import run_fixed
from shop.core.scope import ALL_SHOPS, THIS_SHOP, ShopRecord
from shop.coupons.models import Coupon
from shop.outbox.health import LAST_SWEEP, is_stale
from shop.outbox.notices import sends_mail
from shop.outbox.webhooks import Endpoint
from shop.payments.models import Claim
from shop.payments.providers import enabled_transfers
from shop.plans.models import Plan
from shop.reports.work import MOST_COUNTED, count_of, work_lists
from shop.shops.current import current_shop
from shop.shops.features import AskedFor, Feature
from shop.subscriptions.models import Subscription, SubscriptionKind
from shop.web.sessions import signed_in_user

# A shop that has any of these uses the feature.
_SIGNS_OF_USE: dict[Feature, tuple[type[ShopRecord], ...]] = {
    Feature.TRANSFERS: (Claim,),
    Feature.COUPONS: (Coupon,),
    Feature.PLANS: (Plan,),
    Feature.TIERS: (Tier,),
    Feature.MEALS: (Kitchen, Zone),
    Feature.SUPPLIES: (Subscription,),
    Feature.APPS: (ApiKey,),
    Feature.WEBHOOKS: (Endpoint,),
}
# The work lists behind each count in the menu. Low stock can last for months, so it has none.
_COUNTED = {
    "admin.today.show": ("problems", "claims", "money", "confirm", "ship", "collect", "refunds"),
    "admin.review.queue": ("claims",),
    "admin.money_in.index": ("money",),
    "admin.orders.index": ("confirm", "ship"),
    "admin.refunds.index": ("refunds",),
}


@dataclass(frozen=True)
class OfficeState:
    waiting: dict[str, int]
    in_use: frozenset[Feature]
    asked_for: frozenset[Feature]
    worker_is_stale: bool
    sends_mail: bool

    def shows(self, feature: Feature | str) -> bool:
        return feature in self.in_use or feature in self.asked_for

    def count(self, *lists: str) -> str:
        total = sum(self.waiting.get(key, 0) for key in lists)
        return f"{MOST_COUNTED - 1}+" if total >= MOST_COUNTED else str(total or "")

    @property
    def menu_counts(self) -> dict[str, str]:
        return {endpoint: self.count(*lists) for endpoint, lists in _COUNTED.items()}


def office_state() -> OfficeState:
    """Read once in a request, so ask for it after the request's changes."""
    if "office_state" not in g:
        g.office_state = _read(signed_in_user().role)
    state: OfficeState = g.office_state
    return state


def _read(role: Role) -> OfficeState:
    row = run_fixed(_statement(role)).one()._mapping
    shop = current_shop()
    by_settings = {
        Feature.TRANSFERS: enabled_transfers(),
        Feature.APPS: shop.cors_origins or shop.firebase_project or shop.test_payments,
    }
    waiting = {work.key: row[work.key] for work in work_lists(role)}
    return OfficeState(
        waiting,
        in_use=frozenset(each for each in Feature if row[f"uses_{each}"] or by_settings.get(each)),
        asked_for=frozenset(each for each in Feature if row[f"asked_{each}"]),
        worker_is_stale=is_stale(row["swept_at"]),
        sends_mail=sends_mail(),
    )


@cache
def _statement(role: Role) -> Select[*tuple[Any, ...]]:
    return select(
        LAST_SWEEP.scalar_subquery().label("swept_at"),
        *(count_of(work).label(work.key) for work in work_lists(role)),
        *(_is_used(each).label(f"uses_{each}") for each in Feature),
        *(_any(AskedFor, AskedFor.feature == each).label(f"asked_{each}") for each in Feature),
    ).execution_options(**ALL_SHOPS)


def _is_used(feature: Feature) -> ColumnElement[bool]:
    only = [Subscription.kind == SubscriptionKind.SUPPLY] if feature is Feature.SUPPLIES else []
    return or_(*(_any(model, *only) for model in _SIGNS_OF_USE[feature]))


def _any(model: type[ShopRecord], *conditions: ColumnElement[bool]) -> ColumnElement[bool]:
    return select(model.id).where(model.shop_id == THIS_SHOP, *conditions).exists()
