"""The choices on a product's page, and the variant that they lead to."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from flask_babel import gettext as _

from shop.catalog.models import Product, Variant
from shop.catalog.options import options_key
from shop.catalog.pictures import Picture
from shop.shops.phrases import translated, translated_label


@dataclass(frozen=True)
class Picker:
    field: str
    title: str
    # Wording by value.
    choices: dict[str, str]


class Pickers:
    """One for each option. Where options do not tell the variants apart, one lists them all."""

    def __init__(self, product: Product) -> None:
        self.product, self.variants = product, product.offered
        lists = product.option_lists
        self._names = list(lists)
        distinct = {options_key(each.options) for each in self.variants}
        complete = all(len(each.options) == len(lists) for each in self.variants)
        self._by_option = len(lists) > 1 and complete and len(distinct) == len(self.variants)
        if complete:
            self.variants.sort(key=lambda v: [lists[n].index(v.options[n]) for n in lists])
        if self._by_option:
            self.pickers = [
                Picker(f"option-{number}", translated(name), {v: translated(v) for v in values})
                for number, (name, values) in enumerate(lists.items())
            ]
        else:
            labels = Counter(each.label for each in self.variants)
            names = {str(v.id): self._name(v, is_twin=labels[v.label] > 1) for v in self.variants}
            title = " / ".join(map(translated, lists)) or _("Options")
            self.pickers = [Picker("variant", title, names)]

    def picks(self, variant: Variant) -> list[str]:
        """Its value in each picker."""
        return [variant.options[n] for n in self._names] if self._by_option else [str(variant.id)]

    def picked(self, fields: Mapping[str, str]) -> Variant | None:
        wanted = [fields.get(picker.field) for picker in self.pickers]
        return next((each for each in self.variants if self.picks(each) == wanted), None)

    def first_shown(self, variant_id: int | None) -> Variant:
        return min(self.variants, key=lambda each: (each.id != variant_id, each.sold_out))

    def in_stock_beside(self, variant: Variant) -> list[set[str]]:
        """For each picker, the values that can be had with the variant's other ones."""
        own = self.picks(variant)
        stocked = [self.picks(each) for each in self.variants if not each.sold_out]
        return [
            {p[at] for p in stocked if p[:at] + p[at + 1 :] == own[:at] + own[at + 1 :]}
            for at in range(len(own))
        ]

    def pictures(self, first: Variant) -> list[Picture]:
        """Those of a colour that is no longer sold are left out."""
        sold = [options_key(each.options) for each in self.variants]

        def is_sold(picture: Picture) -> bool:
            ties = [options_key(dict(tie)) for tie in picture.shows]
            return not ties or any(tie <= options for tie in ties for options in sold)

        shown = [picture for picture in self.product.pictures if is_sold(picture)]
        own = first.picture
        return sorted(shown or self.product.pictures, key=lambda picture: picture != own)

    def _name(self, variant: Variant, *, is_twin: bool) -> str:
        name = translated_label(variant.label) or variant.sku or translated(self.product.title)
        return f"{name} ({variant.sku})" if is_twin and variant.label and variant.sku else name
