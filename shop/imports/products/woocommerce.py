"""WooCommerce's export: a row for each product, and variation rows that name their parent."""

import re
from collections.abc import Iterable
from html import unescape
from typing import Any

from flask_babel import gettext as _

from shop.catalog.models import Listing
from shop.core.text import fold
from shop.imports.products.cells import Cells
from shop.imports.products.drafts import ProductDraft, VariantDraft
from shop.imports.tables import Problem, Row, Unreadable, read_date, usual_date_order
from shop.imports.tables.table import quoted
from shop.shops.current import current_shop

_SOLD_HERE = {"simple", "variable", "variation"}
_KINDS = {*_SOLD_HERE, "grouped", "external"}


def is_woocommerce(cells: Cells) -> bool:
    if not (cells.has("type") and cells.has("regular_price")):
        return False
    return any(_kinds(cells, row) & _KINDS for row in cells.table.rows)


def read_woocommerce(cells: Cells, rows: Iterable[Row]) -> None:
    file = cells.file
    parents: dict[str, tuple[Row, ProductDraft]] = {}
    products, variations = [], []
    for row in rows:
        kinds = _kinds(cells, row)
        with file.reporting(row):
            if "variation" in kinds:
                variations.append(row)
            elif not kinds & _SOLD_HERE:
                message = _("%(title)s is left out: there are no products of the type %(kind)s.")
                title, kind = (quoted(cells.raw(row, name)) for name in ("title", "type"))
                file.warn(row, message % {"title": title, "kind": kind})
            elif "variable" in kinds:
                products.append(product := _product(cells, row))
                for name in (cells.text(row, "sku"), f"id:{cells.raw(row, 'id')}"):
                    parents[fold(name)] = row, product
            else:
                product = _product(cells, row)
                _add_variant(cells, row, product, {})
                products += [product] if product.variants else []
    parents.pop("", None)
    for row in variations:
        with file.reporting(row):
            _add_variation(cells, row, parents)
    for product in products:
        if product.variants:
            file.products.append(product)
        else:
            message = _("This product has no variations, so it is left out.")
            file.warnings.append(Problem(product.row, message))


def _kinds(cells: Cells, row: Row) -> set[str]:
    return {kind.strip() for kind in cells.raw(row, "type").lower().split(",")}


def _is_published(cells: Cells, row: Row) -> bool:
    """0 is private, and -1 a draft."""
    return fold(cells.text(row, "published")) in ("", "1", "1.0", "true", "yes")


def _product(cells: Cells, row: Row) -> ProductDraft:
    values = cells.product_values(row, from_wordpress=True)
    if cells.has("published"):
        shown = _is_published(cells, row) and fold(cells.raw(row, "visibility")) != "hidden"
        values["listing"] = Listing.PUBLISHED if shown else Listing.DRAFT
    values["needs_shipping"] = "virtual" not in _kinds(cells, row)
    # "Clothing > Hoodies, Sale" is filed under Hoodies.
    paths = re.split(r"(?<!\\),", cells.text(row, "category", 5000))
    deepest = max(paths, key=lambda path: path.count(">"))
    if category := unescape(deepest.rpartition(">")[2].replace("\\,", ",")).strip():
        values["category"] = category[:255]
    product = ProductDraft(row.number, values)
    cells.add_pictures(row, product.pictures)
    return product


def _add_variation(cells: Cells, row: Row, parents: dict[str, tuple[Row, ProductDraft]]) -> None:
    parent = cells.text(row, "parent")
    if fold(parent) not in parents:
        message = _("No variable product %(parent)s could be read from this file.")
        raise Unreadable(message % {"parent": quoted(parent)})
    parent_row, product = parents[fold(parent)]
    options = {
        name: value.replace("\\,", ",") for name, value in cells.options(row, parent_row).items()
    }
    for name_at, value_at in cells.option_columns:
        if isinstance(name_at, int) and row[name_at] and not row[value_at]:
            message = _("%(option)s is “any” here, so customers will not be asked to choose it.")
            cells.file.warn(row, message % {"option": quoted(row[name_at])})
    values: dict[str, Any] = {"options": options} if options else {}
    if cells.has("published") and _is_published(cells, parent_row):
        values["archived"] = not _is_published(cells, row)
    _add_variant(cells, row, product, values)
    cells.add_pictures(row, product.pictures)


def _add_variant(cells: Cells, row: Row, product: ProductDraft, values: dict[str, Any]) -> None:
    regular, sale = cells.money(row, "regular_price"), cells.money(row, "sale_price")
    if sale is not None and _sale_is_on(cells, row):
        values |= {"price": sale, "original_price": regular if (regular or 0) > sale else None}
    elif regular is not None:
        values |= {"price": regular, "original_price": None}
    else:
        cells.file.warn(row, _("This row has no price, so it is left out."))
        return
    values |= cells.sku(row) | _stock(cells, row)
    picture = cells.first_picture(row, "pictures")
    product.variants.append(VariantDraft(row.number, values, picture=picture))


def _sale_is_on(cells: Cells, row: Row) -> bool:
    shop = current_shop()
    starts, ends = (
        read_date(cell, usual_date_order(shop.country)) if (cell := cells.raw(row, name)) else None
        for name in ("sale_starts", "sale_ends")
    )
    if starts is None and ends is None:
        return True
    is_on = (starts or shop.today) <= shop.today <= (ends or shop.today)
    if ends is None and is_on:
        return True
    if ends is None or ends >= shop.today:
        cells.file.warn(row, _("Sale dates are not imported. Today's price stays until changed."))
    return is_on


def _stock(cells: Cells, row: Row) -> dict[str, int | None]:
    if fold(cells.raw(row, "stock")) == "parent":
        cells.file.warn(row, _("Variants cannot share one stock. Set this one's after the import."))
    elif counted := cells.stock(row):
        return counted
    return {"stock": 0} if fold(cells.raw(row, "in_stock")) in ("0", "false", "no") else {}
