"""Fields for where a shop or a kitchen delivers."""

import re
from typing import Any

from shop.core.addresses import postcode_key
from shop.core.regions import find_region, region_names
from shop.shops.current import current_shop
from shop.web.backoffice.editing.fields import TypedField

_MOST = 500


class _ListField(TypedField):
    def __init__(self, title: Any, **more: Any) -> None:
        super().__init__(title, blank=(), **more)
        self._form = more.get("_form")

    def read(self, text: str) -> tuple[str, ...]:
        if len(parts := [part.strip() for part in text.split(",") if part.strip()]) > _MOST:
            raise ValueError(f"List at most {_MOST}.")
        return tuple(dict.fromkeys(map(self.read_one, parts)))

    def read_one(self, text: str) -> str:
        raise NotImplementedError

    def show(self, value: tuple[str, ...]) -> str:
        return ", ".join(value)


class RegionsField(_ListField):
    """Of the countries in the form's `countries` field, or else the shop's."""

    def __init__(self, **more: Any) -> None:
        hint = "With commas between, such as Dhaka, Gazipur."
        super().__init__("Districts or states", hint=hint, **more)

    def read_one(self, text: str) -> str:
        typed = getattr(getattr(self._form, "countries", None), "data", None)
        countries = typed or [current_shop().country]
        if found := next(filter(None, (find_region(each, text) for each in countries)), None):
            return found
        if not any(map(region_names, countries)):
            raise ValueError("Only Bangladesh and India have these. Use postcodes instead.")
        raise ValueError(f"“{text[:40]}” is not a district or state there. Check its spelling.")


class PostcodesField(_ListField):
    def __init__(self, **more: Any) -> None:
        hint = "Whole or just their start, with commas between, such as 560038, 5601."
        super().__init__("Postcodes", hint=hint, **more)

    def read_one(self, text: str) -> str:
        if "-" in text or not re.fullmatch("[A-Z0-9]{1,8}", key := postcode_key(text)):
            raise ValueError(f"“{text[:40]}” is not one postcode, or the start of one.")
        return key
