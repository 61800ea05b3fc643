"""What becomes of a product's variants when its options are edited.

Orders, carts and supplies point at variants, so none is ever deleted, and one changes its options
only as the merchant has said. The rest are retired, and come back if their options do.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from shop.catalog.models import Product, Variant
from shop.catalog.options import (
    MOST_VARIANTS,
    OptionLists,
    Options,
    combinations,
    count_combinations,
    options_key,
)
from shop.core.text import fold


@dataclass(frozen=True)
class OptionEdit:
    lists: OptionLists
    # New names by old: of options, and of values by the option's new name.
    names: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[tuple[str, str], str] = field(default_factory=dict)
    # For each added option, the value that the variants so far turn out to have, if any.
    so_far: Mapping[str, str] = field(default_factory=dict)

    def renamed(self, options: Options) -> Options:
        """Under today's names, without the options that are gone."""
        names = {fold(name): name for name in self.lists}
        found = {}
        for old, value in options.items():
            if name := names.get(fold(self.names.get(old, old))):
                spelt = {fold(each): each for each in self.lists[name]}
                found[name] = spelt.get(fold(value)) or self.values.get((name, value), value)
        return found

    def place_of(self, options: Options) -> Options | None:
        known = {**self.so_far, **self.renamed(options)}
        fits = all(known.get(name) in values for name, values in self.lists.items())
        return {name: known[name] for name in self.lists} if fits else None


@dataclass(frozen=True)
class Slot:
    """One combination, and the variant that it is or will be."""

    options: Options
    variant: Variant | None
    # Unless the merchant says otherwise.
    on_sale: bool


def slots_as_they_are(product: Product) -> list[Slot]:
    """Every variant on sale, however odd its options, and the combinations that are not."""
    lists, offered = product.option_lists, product.offered
    taken = {options_key(variant.options) for variant in offered}
    retired = {options_key(each.options): each for each in product.variants if each.archived}
    slots = [Slot(variant.options, variant, True) for variant in offered]
    if count_combinations(lists) <= MOST_VARIANTS:
        missing = [each for each in combinations(lists) if options_key(each) not in taken]
        slots += [Slot(each, retired.get(options_key(each)), False) for each in missing]
    return sorted(slots, key=lambda slot: _position(slot.options, lists))


def slots_after(product: Product, edit: OptionEdit) -> tuple[list[Slot], list[Variant]]:
    """The combinations, and the variants on sale that have no place among them."""

    def lacks_options(variant: Variant) -> bool:
        return len(edit.renamed(variant.options)) < len(edit.lists)

    placed: dict[object, Variant] = {}
    stored = [variant for variant in product.variants if variant.id]
    for variant in sorted(stored, key=lambda each: (each.archived, lacks_options(each))):
        is_itself = not lacks_options(variant) and len(variant.options) == len(edit.lists)
        place = edit.place_of(variant.options)
        if place is not None and (is_itself or not variant.archived):
            placed.setdefault(options_key(place), variant)
    kept = [edit.place_of(each.options) or {} for each in placed.values() if not each.archived]
    known = {pair for options in kept for pair in options.items()}
    slots = []
    for options in combinations(edit.lists):
        found = placed.get(options_key(options))
        # A combination that was left out on purpose stays out.
        is_news = not options or not known >= set(options.items())
        slots.append(Slot(options, found, is_news or bool(found and not found.archived)))
    return slots, [each for each in stored if not each.archived and each not in placed.values()]


def _position(options: Options, lists: OptionLists) -> list[int]:
    return [
        values.index(options[name]) if name in options else -1 for name, values in lists.items()
    ]
