"""One row of the grid of variants: what it was shown with, what was typed, and what that means."""

import json
from dataclasses import dataclass, field
from typing import Any

from flask_babel import gettext as _
from pydantic import TypeAdapter, ValidationError

from shop.catalog.models import Pack, Variant, variant_label
from shop.catalog.options import Options, options_key
from shop.catalog.regrouping import Slot
from shop.core.money import Money
from shop.core.text import ascii_digits, whole_number
from shop.shops.current import current_shop
from shop.web.backoffice.editing.fields import read_amount
from shop.web.backoffice.editing.merging import digest

Texts = dict[str, str]

FOR_ALL = ("price", "original_price", "stock", "sku")
COLUMNS = (*FOR_ALL, "pack", "capsules", "on_sale")
_LONGEST_SKU, _MOST_CAPSULES = 255, 10_000
_SHOWN = TypeAdapter(tuple[str, Options, Texts])


@dataclass
class GridRow:
    slot: Slot
    # What its cells held before this person typed in them. Only those that differ are saved.
    shown: Texts
    typed: Texts
    # Of the cells that are to be saved.
    values: dict[str, Any] = field(default_factory=dict)
    errors: Texts = field(default_factory=dict)

    @property
    def key(self) -> str:
        return key_of(self.slot)

    @property
    def label(self) -> str:
        return variant_label(self.slot.options)

    @property
    def on_sale(self) -> bool:
        return bool(self.typed["on_sale"])

    @property
    def as_shown(self) -> str:
        return json.dumps([self.key, self.slot.options, self.shown], ensure_ascii=False)

    def read(self, *, saving: bool) -> None:
        variant = self.slot.variant
        stored = texts_of(variant) if variant else None
        for name in COLUMNS if variant or self.on_sale else ():
            if stored and name == "on_sale":
                # Someone else may have taken it off sale; only a changed box or option undoes that.
                is_edited = self.typed[name] != stored[name]
            else:
                is_edited = not stored or self.typed[name] != self.shown[name]
            try:
                if is_edited:
                    self.values[name] = value_of(name, self.typed[name])
            except ValueError as error:
                self.errors[name] = str(error)
            if stored and saving and name in self.values and name != "on_sale":
                self._notice_clash(name, stored[name])

    def _notice_clash(self, name: str, stored: str) -> None:
        if stored not in (self.shown[name], text_of(name, self.values[name])):
            self.errors[name] = _("This was changed to “%(value)s” meanwhile.", value=stored)
            # They have now been told, so saving again goes through.
            self.shown[name] = stored


def key_of(slot: Slot) -> str:
    if slot.variant:
        return f"v{slot.variant.id}"
    return f"n{digest(sorted(options_key(slot.options)))}"


def shown_rows(sent: list[str]) -> dict[str, tuple[Options, Texts]]:
    try:
        rows = [_SHOWN.validate_json(each) for each in sent]
    except ValidationError:
        return {}
    return {key: (options, dict.fromkeys(COLUMNS, "") | texts) for key, options, texts in rows}


def texts_of(variant: Variant) -> Texts:
    texts = {name: text_of(name, getattr(variant, name)) for name in COLUMNS[:-1]}
    return texts | {"on_sale": text_of("on_sale", not variant.archived)}


def text_of(name: str, value: Any) -> str:
    if name == "on_sale":
        return "on" if value else ""
    if value is None:
        return ""
    return str(Money(value, current_shop().currency) if name.endswith("price") else value)


def value_of(name: str, text: str) -> Any:
    if name == "sku":
        if len(text) > _LONGEST_SKU:
            raise ValueError(_("That is too long."))
        return text
    if name == "on_sale":
        return bool(text)
    if name == "pack":
        return next((pack for pack in Pack if pack == text), None)
    if not text:
        if name == "price":
            raise ValueError(_("Fill this in."))
        return None
    if name.endswith("price"):
        return read_amount(ascii_digits(text), current_shop().currency)
    least, most = (1, _MOST_CAPSULES) if name == "capsules" else (0, 999_999_999)
    if (count := whole_number(text)) is None or not least <= count <= most:
        raise ValueError(_("Enter a whole number from %(a)d to %(b)d.", a=least, b=most))
    return count
