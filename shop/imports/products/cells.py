"""What the cells of a product file mean."""

import re
from collections.abc import Mapping, Sequence
from html import unescape
from typing import Any, TypeVar

import nh3
from flask_babel import gettext as _

from shop.catalog.descriptions import clean_description
from shop.catalog.pictures import MOST_ON_A_PRODUCT
from shop.core.text import fold, one_line
from shop.imports.products.columns import OPTION, as_mapped
from shop.imports.products.drafts import ProductFile
from shop.imports.products.headings import HEADINGS, OPTIONS, option_part, price_headings
from shop.imports.tables import (
    DecimalMark,
    Row,
    Table,
    Unreadable,
    decimal_mark_of,
    heading_key,
    read_amount,
)
from shop.imports.tables.guarding import unguarded
from shop.imports.tables.table import quoted
from shop.shops.current import current_shop
from shop.shops.selling_rules import STANDARD_TAX_CLASS, UNTAXED_CLASS

Choice = TypeVar("Choice")

UNTRACKED = "untracked"
MOST_PICTURES = MOST_ON_A_PRODUCT

_PRICES = ("price", "regular_price", "sale_price", "original_price")
_YES_OR_NO = {
    **dict.fromkeys(("yes", "y", "true", "1", "taxable", "waar", "wahr", "ja"), True),
    **dict.fromkeys(
        ("no", "n", "false", "0", "none", "shipping", "onwaar", "falsch", "nee"), False
    ),
}
_NOT_TRACKED = {UNTRACKED, "not tracked", "unlimited"}
_ROUNDED_BY_EXCEL = re.compile(r"\d[.,]\d+E\+\d+")
_BETWEEN_ADDRESSES = re.compile(r"[\s,|;]+(?=https?://)")
_MOST_UNITS = 999_999_999
_LONGEST_ADDRESS = 2000


class Cells:
    """Reads fields from a table's rows. A cell that makes no sense raises `Unreadable`."""

    def __init__(self, table: Table, file: ProductFile, columns: Sequence[str] = ()) -> None:
        """`columns` are staff's answers to what each holds."""
        shop = current_shop()
        self.table, self.file, self.currency = table, file, shop.currency
        named = as_mapped(table, columns)
        self.at = {name: named.column(*headings) for name, headings in HEADINGS.items()}
        if not self.has("price"):
            self.at["price"] = named.column(*price_headings())
        counts = table.values(self.at["in_stock"])
        if (
            not self.has("stock")
            and not self.has("published")
            and all(c[0].isdigit() for c in counts)
        ):
            # WooCommerce's "In stock?" is a flag, but in a plain sheet it is a count.
            self.at["stock"] = self.at["in_stock"]
        prices = table.values(*(self.at[name] for name in _PRICES))
        self.mark: DecimalMark | None = decimal_mark_of(prices, currency=shop.currency)
        if self.has("exported_stock") or self.has("tracker"):
            self.mark = self.mark or "."
        self._tax_classes = {fold(rate.tax_class): rate.tax_class for rate in shop.tax_rates}
        self._tax_classes |= {name: name for name in (STANDARD_TAX_CLASS, UNTAXED_CLASS)}
        self._tax_classes |= {fold(name): key for key, name in shop.tax_class_names.items()}
        # Pairs of a name's column, or the name itself, and a value's column.
        self.option_columns: list[tuple[int | str, int]] = []
        parts = [option_part(heading) for heading in named.headings]
        for index, (heading, part) in enumerate(zip(table.headings, parts, strict=True)):
            if part and part[0] == "value":
                name = ("name", part[1])
                self.option_columns.append((parts.index(name) if name in parts else heading, index))
            elif (
                OPTION in columns[index : index + 1]
                or heading_key(named.headings[index]) in OPTIONS
            ):
                self.option_columns.append((heading.capitalize() or _("Option"), index))

    def has(self, name: str) -> bool:
        return self.at[name] is not None

    def raw(self, row: Row, name: str) -> str:
        return row[self.at[name]]

    def text(self, row: Row, name: str, most: int = 255) -> str:
        if not (cell := row[self.at[name]]):
            return ""
        if len(cell) > most:
            raise self.bad(name, _("It is longer than %(most)d characters.", most=most))
        return one_line(unguarded(cell))

    def bad(self, name: str, message: str) -> Unreadable:
        return Unreadable(f"{self.table.headings[self.at[name] or 0]}: {message}")

    def choice(self, row: Row, name: str, choices: Mapping[str, Choice]) -> Choice | None:
        if not (cell := self.raw(row, name)):
            return None
        if (key := fold(cell)) not in choices:
            first_names = {value: text for text, value in reversed(list(choices.items()))}
            allowed = ", ".join(sorted(first_names.values()))
            message = _("%(cell)s is not one of: %(allowed)s.", cell=quoted(cell), allowed=allowed)
            raise self.bad(name, message)
        return choices[key]

    def flag(self, row: Row, name: str) -> bool | None:
        return self.choice(row, name, _YES_OR_NO)

    def money(self, row: Row, name: str) -> int | None:
        if not (cell := self.raw(row, name)):
            return None
        try:
            minor = read_amount(cell, self.mark, currency=self.currency).minor(self.currency)
        except Unreadable as error:
            raise self.bad(name, error.message) from None
        if minor < 0:
            raise self.bad(name, _("%(cell)s is negative.", cell=quoted(cell)))
        return minor

    def count(self, row: Row, name: str) -> int | None:
        if not (cell := self.raw(row, name)):
            return None
        try:
            number = read_amount(cell, self.mark or decimal_mark_of([cell])).value
        except Unreadable as error:
            raise self.bad(name, error.message) from None
        # 1.000 is one to some and a thousand to others.
        if abs(number) > _MOST_UNITS or number % 1 or number.as_tuple().exponent == -3:
            raise self.bad(name, _("%(cell)s is not a whole number of units.", cell=quoted(cell)))
        return int(number)

    def stock(self, row: Row) -> dict[str, int | None]:
        """Nothing for an empty cell, which leaves the stock as it is."""
        if fold(self.raw(row, "stock")) in _NOT_TRACKED:
            return {"stock": None}
        if (units := self.count(row, "stock")) is None:
            return {}
        if units < 0:
            self.file.warn(row, _("A stock of %(units)d is imported as 0.", units=units))
        if fold(self.raw(row, "backorders")) in ("continue", "1", "notify", "true"):
            self.file.warn(row, _("There are no back orders: sales stop when the stock is 0."))
        return {"stock": max(0, units)}

    def sku(self, row: Row) -> dict[str, str]:
        sku = self.text(row, "sku")
        if _ROUNDED_BY_EXCEL.fullmatch(sku):
            message = _("A spreadsheet has rounded this to %(cell)s. Format the column as text.")
            raise self.bad("sku", message % {"cell": quoted(sku)})
        # Shopify puts an apostrophe before any SKU of digits.
        return {"sku": sku[1:] if re.fullmatch(r"'\d+", sku) else sku} if sku else {}

    def options(self, row: Row, first_row: Row) -> dict[str, str]:
        """Shopify names a product's options on its first row only."""
        options = {}
        for name_at, value_at in self.option_columns:
            if value := one_line(unguarded(row[value_at])):
                name = name_at if isinstance(name_at, str) else row[name_at] or first_row[name_at]
                name = one_line(unguarded(name))
                if not name or name in options or len(name + value) > 500:
                    message = _("The option %(cell)s needs a short name of its own.")
                    raise Unreadable(message % {"cell": quoted(value)})
                options[name] = value
        return {} if [fold(value) for value in options.values()] == ["default title"] else options

    def product_values(self, row: Row, *, from_wordpress: bool = False) -> dict[str, Any]:
        """The fields that all layouts share. Empty cells set nothing."""
        title, summary = self.text(row, "title"), self.text(row, "summary", 20_000)
        description = unguarded(self.raw(row, "description"))
        if len(description) > 500_000:
            raise self.bad("description", _("It is longer than %(most)d characters.", most=500_000))
        if from_wordpress:
            title, description = unescape(title), description.replace("\\n", "\n")
            spaced = summary.replace("\\n", " ").replace("><", "> <")
            summary = one_line(unescape(nh3.clean(spaced, tags=set())))
        values = {
            "title": title,
            "summary": summary,
            "description_html": description and clean_description(description),
            "tax_class": self._tax_class(row),
        }
        return {name: value for name, value in values.items() if value}

    def add_pictures(self, row: Row, addresses: list[str]) -> None:
        cell = f"{self.raw(row, 'pictures')} {self.raw(row, 'variant_picture')}".strip()
        for address in _BETWEEN_ADDRESSES.split(cell) if cell else ():
            if len(address.encode()) > _LONGEST_ADDRESS or not re.match("https?://", address, re.I):
                self.file.warn(row, _("%(cell)s is not a picture's address.", cell=quoted(address)))
            elif address not in addresses and len(addresses) < MOST_PICTURES:
                addresses.append(address)
            elif address not in addresses:
                message = _("A product has up to %(most)d pictures.", most=MOST_PICTURES)
                self.file.warn(row, message)

    def first_picture(self, row: Row, name: str) -> str:
        return _BETWEEN_ADDRESSES.split(self.raw(row, name))[0]

    def _tax_class(self, row: Row) -> str:
        name, taxable = self.text(row, "tax_class"), self.flag(row, "taxable")
        if taxable is False or name == "zero-rate":
            return UNTAXED_CLASS
        if not name:
            return ""
        key = fold(name)
        if known := self._tax_classes.get(key) or self._tax_classes.get(key.removesuffix("-rate")):
            return known
        message = _("The shop has no tax class %(name)s. Until it has, the standard rate applies.")
        self.file.warn(row, message % {"name": quoted(name)})
        self._tax_classes[key] = name
        return name
