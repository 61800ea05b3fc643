"""From a file's bytes to drafts. Nothing here reads or writes the catalogue."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from flask_babel import gettext as _

from shop.catalog.options import options_key
from shop.core.errors import Refusal
from shop.core.text import fold
from shop.imports.products.cells import Cells
from shop.imports.products.drafts import ProductFile
from shop.imports.products.headings import known_headings
from shop.imports.products.sheet import read_sheet
from shop.imports.products.woocommerce import is_woocommerce, read_woocommerce
from shop.imports.tables import Problem, Row, Table, heading_key, read_table
from shop.imports.tables.amounts import is_amount
from shop.imports.tables.mapping import NeedsMapping
from shop.imports.tables.table import quoted

_ROWS_PER_REPORT = 2000
_WOOCOMMERCE_ONLY = ("id", "parent", "in_stock", "visibility", "sale_starts", "sale_ends")
_WORTH_IMPORTING = ("price", "regular_price", "sale_price", "stock")


def read_products(
    data: bytes,
    *,
    encoding: str | None = None,
    progress: Callable[[float], None] = lambda _share: None,
) -> ProductFile:
    return read_product_table(product_table(data, encoding), progress=progress)


def product_table(data: bytes, encoding: str | None = None) -> Table:
    """A top row with a figure in it and no known heading is the first product."""
    known = known_headings()
    table = read_table(data, headings=known, encoding=encoding)
    is_named = set(map(heading_key, known)) & set(map(heading_key, table.headings))
    if is_named or not any(map(is_amount, table.headings)):
        return table
    first = Row(table.heading_row, table.headings)
    return replace(
        table, headings=[""] * len(first.cells), heading_row=0, rows=[first, *table.rows]
    )


def read_product_table(
    table: Table,
    columns: Sequence[str] = (),
    *,
    progress: Callable[[float], None] = lambda _share: None,
) -> ProductFile:
    """`columns` are staff's answers. Raises `NeedsMapping` if they or the headings fall short."""
    file = ProductFile("sheet", problems=list(table.problems))
    file.warnings += [Problem(table.heading_row, note) for note in table.notes]
    for row in table.skipped:
        text = quoted(" ".join(row.cells).strip())
        file.warn(row, _("%(text)s looks like a title or footer, and is left out.", text=text))
    try:
        cells = Cells(table, file, columns)
    except Refusal as two_alike:
        raise NeedsMapping(two_alike.message) from None
    _require_columns(cells, is_mapped=bool(columns))
    rows = _counted(table.rows, progress)
    if is_woocommerce(cells):
        file.layout = "woocommerce"
        read_woocommerce(cells, rows)
    else:
        file.layout = "shopify" if cells.has("tracker") else "sheet"
        _warn_of_unread_columns(cells)
        if cells.has("tracker") and not cells.has("stock"):
            message = _("The file has no stock counts, so new variants' stock is not tracked.")
            file.warnings.append(Problem(table.heading_row, message))
        read_sheet(cells, rows)
    _report_repeats(file)
    return file


def _require_columns(cells: Cells, *, is_mapped: bool) -> None:
    table = cells.table
    found = {"found": ", ".join(map(quoted, table.headings[:10]))}
    if not table.rows and not table.problems:
        raise Refusal(_("There are no rows under the headings %(found)s.") % found)
    if not any(map(cells.has, ("title", "sku", "handle"))):
        unheaded = _("No column is headed Name, Title or SKU. The headings found: %(found)s.")
        question = _("Say which column holds the product's name or SKU.")
    elif not any(map(cells.has, _WORTH_IMPORTING)):
        unheaded = _("No column is headed Price or Stock. The headings found: %(found)s.")
        question = _("Say which column holds the price or the stock.")
    else:
        return
    raise NeedsMapping(question if is_mapped or not table.has_headings else unheaded % found)


def _warn_of_unread_columns(cells: Cells) -> None:
    """A misspelt Stock heading would otherwise go unnoticed."""
    read: set[object] = {at for name, at in cells.at.items() if name not in _WOOCOMMERCE_ONLY}
    read.update(column for pair in cells.option_columns for column in pair)
    headings = enumerate(cells.table.headings)
    unread = [quoted(text) for index, text in headings if text and index not in read]
    if unread and cells.file.layout == "sheet":
        message = _("These columns are not imported: %(names)s.", names=", ".join(unread[:20]))
        cells.file.warnings.append(Problem(cells.table.heading_row, message))


def _counted(rows: list[Row], progress: Callable[[float], None]) -> Iterator[Row]:
    for index, row in enumerate(rows):
        if index % _ROWS_PER_REPORT == 0:
            progress(index / len(rows))
        yield row


def _report_repeats(file: ProductFile) -> None:
    """Two rows that name one variant. Under handles SKUs may repeat, as they do in Shopify."""
    seen: dict[object, int] = {}
    for product in file.products:
        for variant in product.variants:
            values = variant.values
            sku, options = fold(values.get("sku", "")), options_key(values.get("options", {}))
            keys: list[object] = []
            if not values.get("archived") and len(product.variants) > 1:
                keys.append(
                    (product.row, options or sku, values.get("pack"), values.get("capsules"))
                )
            if not product.handle and not options:
                keys.append(
                    ("sku", sku) if sku else ("title", fold(product.values.get("title", "")))
                )
            firsts = (seen.setdefault(key, variant.row) for key in keys if key != ("title", ""))
            if earlier := next((row for row in firsts if row != variant.row), None):
                message = _(
                    "This repeats row %(row)d. Give it its own SKU or options.", row=earlier
                )
                file.problems.append(Problem(variant.row, message))
