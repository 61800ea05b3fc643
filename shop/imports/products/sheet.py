"""Files with a row for each variant: a plain sheet, Shopify's export, and this shop's own."""

from collections.abc import Iterable
from typing import Any

from flask_babel import gettext as _

from shop.catalog.models import Listing, Pack
from shop.core.text import fold, slugify
from shop.imports.products.cells import Cells
from shop.imports.products.drafts import ProductDraft, VariantDraft
from shop.imports.tables import Row, Unreadable
from shop.imports.tables.table import quoted

_LISTINGS = {
    **{listing.value: listing for listing in Listing},
    **dict.fromkeys(("active", "enabled", "live"), Listing.PUBLISHED),
    **dict.fromkeys(("unlisted", "inactive", "disabled", "hidden"), Listing.DRAFT),
}
_PACKS = {pack.value: pack for pack in Pack}


def read_sheet(cells: Cells, rows: Iterable[Row]) -> None:
    """Rows share a product by handle or, when they have options, by title."""
    groups: dict[object, tuple[Row, ProductDraft | None]] = {}
    for row in rows:
        with cells.file.reporting(row):
            handle = cells.text(row, "handle")
            key: object = ("handle", fold(handle)) if handle else row.number
            if not handle and any(row[column] for _name, column in cells.option_columns):
                key = ("title", fold(cells.raw(row, "title")) or row.number)
            if key not in groups:
                # Stays None if the first row is bad, so that its other rows are not a new product.
                groups[key] = row, None
                groups[key] = row, _product(cells, row, handle)
            first_row, product = groups[key]
            if product is None:
                continue
            cells.add_pictures(row, product.pictures)
            if row is not first_row and _is_picture_only(cells, row):
                continue
            title = cells.text(row, "title")
            if title and fold(product.values.setdefault("title", title)) != fold(title):
                message = _("Row %(row)d has the same handle but another title.", row=product.row)
                raise Unreadable(message)
            product.variants.append(_variant(cells, row, first_row))
    cells.file.products += [each for _row, each in groups.values() if each and each.variants]


def _product(cells: Cells, row: Row, handle: str) -> ProductDraft | None:
    if cells.flag(row, "gift_card"):
        cells.file.warn(row, _("Gift cards cannot be sold here, so this one is left out."))
        return None
    if handle and not slugify(handle):
        raise cells.bad("handle", _("It needs a letter or a digit."))
    values = cells.product_values(row)
    taxonomy = cells.text(row, "taxonomy", 1000).rpartition(">")[2].strip()
    if category := cells.text(row, "category") or cells.text(row, "type") or taxonomy:
        values["category"] = category
    listing, published = cells.choice(row, "listing", _LISTINGS), cells.flag(row, "published")
    if published is False and listing is not Listing.ARCHIVED:
        values["listing"] = Listing.DRAFT
    elif listing or published:
        values["listing"] = listing or Listing.PUBLISHED
    if (needs_shipping := cells.flag(row, "needs_shipping")) is not None:
        values["needs_shipping"] = needs_shipping
    return ProductDraft(row.number, values, handle and slugify(handle))


def _is_picture_only(cells: Cells, row: Row) -> bool:
    options = (row[column] for _name, column in cells.option_columns)
    return not any([*options, *(cells.raw(row, name) for name in ("sku", "price", "stock"))])


def _variant(cells: Cells, row: Row, first_row: Row) -> VariantDraft:
    values: dict[str, Any] = {**cells.sku(row), **_prices(cells, row)}
    if options := cells.options(row, first_row):
        values["options"] = options
        for listed in (value for value in options.values() if value.count(", ") > 1):
            message = _("%(cell)s is read as one choice. Give each choice a row of its own.")
            cells.file.warn(row, message % {"cell": quoted(listed)})
    if cells.has("tracker") and not cells.raw(row, "tracker"):
        values["stock"] = None
    else:
        values |= cells.stock(row)
    if cells.has("pack"):
        values["pack"] = cells.choice(row, "pack", _PACKS)
    if cells.has("capsules"):
        values["capsules"] = capsules = cells.count(row, "capsules")
        if capsules is not None and capsules < 0:
            raise cells.bad("capsules", _("It cannot be negative."))
    if (archived := cells.flag(row, "archived")) is not None:
        values["archived"] = archived
    is_old = cells.raw(row, "stock") == cells.raw(row, "exported_stock")
    # In a plain sheet a row's picture is that row's. In an export it is only the product's next.
    is_export = cells.has("variant_picture") or cells.has("tracker") or cells.has("exported_stock")
    picture = cells.first_picture(row, "variant_picture" if is_export else "pictures")
    return VariantDraft(row.number, values, stock_is_old=is_old, picture=picture)


def _prices(cells: Cells, row: Row) -> dict[str, int | None]:
    """The price is the sale price, else the price, else the regular price."""
    names = [name for name in ("sale_price", "price", "regular_price") if cells.has(name)]
    if not names:
        return {}
    given = [amount for name in names if (amount := cells.money(row, name)) is not None]
    if len(given) > 1 and cells.money(row, "sale_price") == 0:
        # Sheets write 0 for "not on sale".
        del given[0]
    if not given:
        raise Unreadable(_("The price is missing."))
    prices: dict[str, int | None] = {"price": given[0]}
    if cells.has("original_price"):
        prices["original_price"] = cells.money(row, "original_price") or None
    elif len(names) > 1:
        prices["original_price"] = given[-1] if given[-1] > given[0] else None
    return prices
