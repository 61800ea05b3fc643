"""Giving edited tax classes, shipping methods and terms the ids that they had. Pure rules."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import count

from shop.core.errors import Refusal
from shop.shops.selling_rules import (
    STANDARD_TAX_CLASS,
    UNTAXED_CLASS,
    ShippingMethod,
    SupplyTerm,
    TaxRate,
)


@dataclass(frozen=True, slots=True)
class TypedRate:
    percent: Decimal
    # Its name.
    tax_class: str
    country: str | None
    # The id of the class that its row showed. Empty for a new row.
    key: str = ""

    @classmethod
    def of(cls, rate: TaxRate) -> "TypedRate":
        return cls(rate.percent, rate.class_name, rate.country, rate.tax_class)


def rates_from(typed: Sequence[TypedRate], stored: Sequence[TaxRate]) -> tuple[TaxRate, ...]:
    """A row that gets a name which no class has renames its own class."""
    names = {name: name for name in (STANDARD_TAX_CLASS, UNTAXED_CLASS)}
    names |= {rate.tax_class: rate.class_name for rate in stored}
    ids = {name: key for key, name in names.items()}
    for row in typed:
        if row.key in names and row.tax_class not in ids:
            if any(other.key == row.key and other.tax_class != row.tax_class for other in typed):
                raise Refusal(
                    f"To rename “{names[row.key]}”, give all its rows the same new name. "
                    "For a new class, add a row."
                )
            ids.pop(names[row.key], None)
            ids[row.tax_class] = row.key
    for row in typed:
        if row.tax_class not in ids:
            ids[row.tax_class] = _unused(row.tax_class, ids.values())
    return tuple(
        TaxRate(row.percent, key, row.country, "" if key == row.tax_class else row.tax_class)
        for row in typed
        for key in [ids[row.tax_class]]
    )


def methods_from(
    typed: Sequence[ShippingMethod],
    before: Sequence[ShippingMethod],
    others: Sequence[ShippingMethod],
) -> tuple[ShippingMethod, ...]:
    """A row keeps the id that it showed. A new one shares that of a namesake in another area."""
    ids = {method.name: method.id for method in (*others, *before)}
    shown = {method.id for method in before}
    kept = {row.key for row in typed if row.key in shown}
    taken = kept | {method.id for method in others}
    methods = []
    for row in typed:
        if row.key in kept:
            key = row.key
            kept.remove(key)
        elif row.name in ids and ids[row.name] not in {each.key for each in typed}:
            key = ids[row.name]
        else:
            key = _unused(row.name, taken)
        taken.add(key)
        methods.append(replace(row, key="" if key == row.name else key))
    return tuple(methods)


def terms_left_behind(
    now: Sequence[SupplyTerm], before: Sequence[SupplyTerm], former: Sequence[SupplyTerm]
) -> tuple[SupplyTerm, ...]:
    """A term's id is its days. Each is kept as it was last sold."""
    by_days = {term.days: term for term in (*former, *before)}
    return tuple(term for days, term in by_days.items() if days not in {t.days for t in now})


def _unused(name: str, taken: Collection[str]) -> str:
    return next(key for n in count(1) if (key := name if n == 1 else f"{name} {n}") not in taken)
