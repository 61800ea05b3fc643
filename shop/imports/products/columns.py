"""Staff's answers to what the columns of a product sheet hold."""

from collections.abc import Sequence
from dataclasses import replace

from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.imports.products.headings import HEADINGS, OPTIONS, option_part, price_headings
from shop.imports.tables import Table, heading_key
from shop.imports.tables.mapping import NeedsMapping

NOTHING, OPTION, AS_HEADED = "nothing", "option", "as_headed"
FIELDS = {
    NOTHING: _l("Not needed"),
    "title": _l("Product name"),
    "sku": _l("SKU"),
    "price": _l("Price"),
    "sale_price": _l("Sale price"),
    "regular_price": _l("Price before the sale"),
    "stock": _l("Stock"),
    OPTION: _l("An option, such as size"),
    "category": _l("Category"),
    "summary": _l("Summary"),
    "description": _l("Description"),
    "pictures": _l("Picture addresses"),
    "tax_class": _l("Tax class"),
    AS_HEADED: _l("What its heading says"),
}


def guess_columns(table: Table) -> tuple[str, ...]:
    """The answers that read the table as its headings would."""
    columns = [NOTHING] * len(table.headings)
    keys = [heading_key(heading) for heading in table.headings]
    for name, headings in (HEADINGS | {"price": (*HEADINGS["price"], *price_headings())}).items():
        if key := next((key for key in map(heading_key, headings) if key in keys), None):
            columns[keys.index(key)] = name if name in FIELDS else AS_HEADED
    for index, heading in enumerate(table.headings):
        if option_part(heading) or keys[index] in OPTIONS:
            columns[index] = OPTION if keys[index] in OPTIONS else AS_HEADED
    return tuple(columns)


def check_columns(columns: Sequence[str]) -> None:
    for name in set(columns) - {NOTHING, OPTION, AS_HEADED}:
        if columns.count(name) > 1:
            raise NeedsMapping(_("Only one column can hold “%(field)s”.", field=FIELDS[name]))


def as_mapped(table: Table, columns: Sequence[str]) -> Table:
    """The table under the headings that staff's answers stand for."""
    if not columns:
        return table
    check_columns(columns)
    answered = {heading_key(each) for name in set(columns) for each in HEADINGS.get(name, ())}

    def heading(own: str, holds: str) -> str:
        if holds == AS_HEADED:
            return "" if heading_key(own) in answered else own
        return HEADINGS[holds][0] if holds in HEADINGS else ""

    return replace(table, headings=list(map(heading, table.headings, columns)))
