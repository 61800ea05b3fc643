"""What a form says about the live subscriptions that its edits reach."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from flask import request, session
from sqlalchemy import select

from shop.catalog.models import Pack, Variant
from shop.core.db import db
from shop.core.errors import Refusal
from shop.sales.renewing.merchant_edits.effects import counted
from shop.sales.renewing.merchant_edits.minding import TouchesSubscribers, minding_subscribers
from shop.shops.selling_rules import ShippingMethod
from shop.subscriptions.supplies import live_supplies


def about_products(product_ids: Collection[int]) -> str:
    sachets = select(Variant.id).where(
        Variant.product_id.in_(product_ids), Variant.pack == Pack.SACHETS
    )
    if not (ids := set(db.session.scalars(sachets))):
        return ""
    count = sum(any(item.variant_id in ids for item in each.items) for each in live_supplies())
    return f"In {_supplies(count)}. A new price reaches their next renewal." if count else ""


def about_prices() -> str:
    count = len(live_supplies())
    return f"A change reaches the next renewal of {_supplies(count)}." if count else ""


def about_methods(methods: Iterable[ShippingMethod]) -> str:
    counts = Counter(each.shipping for each in live_supplies())
    used = [f"{each.name}: {_supplies(counts[each.id])}." for each in methods if counts[each.id]]
    if used:
        used.append("They follow a new name, and renew at a new price.")
    if counts[""]:
        used.append(f"With no method, and so getting the cheapest: {_supplies(counts[''])}.")
    return " ".join(used)


def about_terms() -> str:
    counts = Counter(each.term_days for each in live_supplies())
    used = [f"{days} days: {_supplies(count)}." for days, count in sorted(counts.items())]
    kept = "They renew at a new percentage, and keep their term if you remove it."
    return " ".join([*used, kept]) if used else ""


@contextmanager
def minding_subscribers_by_flash() -> Iterator[None]:
    """For a button that has no form to carry the warning. Pressing it again goes ahead."""
    seen, _space, key = session.pop("warned", "").partition(" ")
    try:
        with minding_subscribers(key if seen == request.full_path else ""):
            yield
    except TouchesSubscribers as warning:
        session["warned"] = f"{request.full_path} {warning.key}"
        raise Refusal(f"Not done yet. {warning.effects} Press again to go ahead.") from None


def _supplies(count: int) -> str:
    return counted(count, "live supply")
