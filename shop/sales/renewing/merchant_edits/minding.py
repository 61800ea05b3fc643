"""What a merchant's edit does to those who have subscribed. It is found by making the edit.

Each probe counts the live subscriptions that something is true of. Whatever is true of more of
them after the edit than before is said first, whichever page the edit came from.
"""

import hashlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import func, select

from shop.catalog.models import Product
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.plans.models import FREE_PLAN_KEY, Plan
from shop.sales.renewing.merchant_edits.effects import Effect
from shop.sales.renewing.merchant_edits.on_meals import effects_on_meals
from shop.sales.renewing.merchant_edits.on_supplies import SupplyTerms, effects_on_supplies
from shop.shops.current import current_shop
from shop.shops.models import Shop
from shop.shops.selling_rules import STANDARD_TAX_CLASS, UNTAXED_CLASS
from shop.subscriptions.models import RUNNING, Subscription


class TouchesSubscribers(Refusal):
    """Sending `key` back with the same edit lets it through."""

    def __init__(self, effects: str) -> None:
        super().__init__(f"Not saved yet. {effects} Save again to go ahead.")
        self.effects = effects
        self.key = hashlib.sha256(effects.encode()).hexdigest()[:12]


@contextmanager
def minding_subscribers(warned: str) -> Iterator[None]:
    """A transaction for an edit. `warned` is the key of the warning that staff have seen."""
    with transaction():
        before, sold = _effects(), SupplyTerms.as_stored()
        yield
        db.session.flush()
        added = _effects() - before
        if (now := SupplyTerms.as_stored()) != sold:
            added += effects_on_supplies(sold, now)
        if refused := [effect.on(count) for effect, count in added.items() if effect.refused]:
            raise Refusal(" ".join(refused))
        warning = TouchesSubscribers(" ".join(effect.on(n) for effect, n in added.items()))
        if added and warning.key != warned:
            raise warning


def _effects() -> Counter[Effect]:
    found: Counter[Effect] = Counter()
    for probe in (_of_plans, _of_tax_classes, effects_on_meals):
        for effect, count in probe():
            found[effect] += count
    return found


def _of_plans() -> Iterator[tuple[Effect, int]]:
    holders = (
        select(Plan.id, func.count(Subscription.id))
        .join_from(Plan, Subscription)
        .where(Plan.archived, Plan.key != FREE_PLAN_KEY, Subscription.status.in_(RUNNING))
        .where(Subscription.ends_at > clock.now())
        .group_by(Plan.id)
    )
    for plan_id, count in db.session.execute(holders):
        sentence = "{} will run to the end, and can then not be renewed."
        yield Effect(sentence, "subscription", state=plan_id), count


def _of_tax_classes() -> Iterator[tuple[Effect, int]]:
    rates = db.session.scalars(select(Shop.tax_rates).where(Shop.id == current_shop().id)).one()
    if rates == current_shop().tax_rates:
        return
    left = {rate.tax_class for rate in rates} | {STANDARD_TAX_CLASS, UNTAXED_CLASS}
    gone = {key: name for key, name in current_shop().tax_class_names.items() if key not in left}
    for key, name in gone.items():
        for model, noun in ((Product, "product"), (Plan, "plan")):
            count = db.session.scalar(select(func.count(model.id)).where(model.tax_class == key))
            sentence = f"{{}} in the tax class “{name}” will be taxed at the standard rate."
            yield Effect(sentence, noun), count or 0
