"""Reads the choices on a form. One that is missing or makes no sense stays as it was."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from flask_babel import gettext as _

from shop.carts.selection import AS_MANY_AS_FIT, MOST_UNITS, Selection
from shop.catalog.browsing import variants_of_products
from shop.catalog.kitchens import MealWindow
from shop.core.addresses import postcode_key
from shop.core.contact import COUNTRIES
from shop.core.errors import Refusal
from shop.core.regions import find_region
from shop.core.text import whole_number
from shop.shops.current import current_shop
from shop.web.forms import chosen

_LAST_YEAR = 2999


def chosen_day(typed: str | None) -> date | None:
    try:
        day = date.fromisoformat(typed or "")
    except ValueError:
        return None
    return day if 2000 <= day.year <= _LAST_YEAR else None


def chosen_slot(form: Mapping[str, str]) -> tuple[date, MealWindow] | None:
    day, window = chosen_day(form.get("meal_day")), chosen(MealWindow, form.get("meal_window"))
    return (day, window) if day and window else None


def quantity_mistake(form: Mapping[str, str]) -> Refusal | None:
    typed = (whole_number(text) for name, text in form.items() if name.startswith("quantity-"))
    if any(quantity is None or quantity > MOST_UNITS for quantity in typed):
        return Refusal(_("Choose a quantity from 1 to %(most)d.", most=MOST_UNITS))
    return None


def with_choices(selection: Selection, form: Mapping[str, str]) -> Selection:
    changes: dict[str, Any] = {
        name: form[name][:200] for name in ("shipping", "provider") if name in form
    }
    if days := whole_number(form.get("term_days")):
        changes["term_days"] = days
    if form.get("country") in COUNTRIES:
        changes["country"] = form["country"]
    if "postal_code" in form:
        country = changes.get("country") or selection.country or current_shop().country
        changes["region"] = find_region(country, form.get("region", form.get("city", ""))[:100])
        changes["postal_code"] = postcode_key(form["postal_code"][:20])
    if slot := chosen_slot(form):
        selection = selection.moved_to(*slot)
    if "use_vouchers" in form:
        count = whole_number(form.get("vouchers"))
        # All that could be used stays all, when the quantity changes.
        is_all = not count or count == whole_number(form.get("most_vouchers"))
        changes["vouchers"] = AS_MANY_AS_FIT if is_all else count
    elif "most_vouchers" in form:
        changes["vouchers"] = 0
    if "remove_coupon" in form:
        changes["coupon_code"] = ""
    return replace(_with_lines(selection, form), **changes)


def _with_lines(selection: Selection, form: Mapping[str, str]) -> Selection:
    quantities, packs = {}, {}
    for choice in selection.all_items:
        quantity = whole_number(form.get(f"quantity-{choice.id}"))
        if form.get("remove") == str(choice.id):
            quantities[choice.id] = 0
        elif quantity is not None and quantity <= MOST_UNITS:
            quantities[choice.id] = quantity
        variant_id = whole_number(form.get(f"variant-{choice.id}"))
        if variant_id and variant_id != choice.variant_id:
            packs[choice.id] = (variant_id, choice.product_id)
    if packs:
        real = variants_of_products({product_id for _variant, product_id in packs.values()})
        selection = selection.with_variants({k: v[0] for k, v in packs.items() if v in real})
    return selection.with_quantities(quantities)
