"""Imports a file, all or nothing, and holds the shop's lock only for moments.

The plan is made and the new rows are written while the shop goes on. One last transaction shows
those rows and changes the stored ones. Whatever was sold or edited meanwhile stands, as if the
import had come first.
"""

from collections.abc import Callable, Collection, Iterator, Set
from contextlib import suppress
from time import monotonic

from flask_babel import gettext as _
from sqlalchemy.exc import IntegrityError

from shop.audit.log import Actor, record
from shop.catalog.editions import DISTINGUISHING, VARIANTS, Edition, new_edition
from shop.catalog.models import Cell, Pack, Product, Variant
from shop.catalog.search.indexing import index_backlog, index_later
from shop.core.errors import Refusal
from shop.core.turns import turn
from shop.imports.products.changed_rows import ChangedRows
from shop.imports.products.drafts import ProductFile
from shop.imports.products.models import PictureFetch
from shop.imports.products.new_rows import NewRows
from shop.imports.products.pictures import retied
from shop.imports.products.planning import Outcome, Plan, ProductChange, plan_import
from shop.imports.products.report import Report, report_of
from shop.imports.products.stored import Values
from shop.subscriptions.supplies import supplies_by_variant

_MOST_TRIES = 3
_SIGN_OF_LIFE_SECONDS = 5


class Overtaken(Refusal):
    """The catalogue has changed in a way that calls for a new plan."""

    def __init__(self) -> None:
        super().__init__(_("Its products kept being edited, so nothing was imported. Try again."))


def import_products(
    file: ProductFile,
    name: str,
    *,
    by: Actor | None = None,
    keep_stock: Set[int] = frozenset(),
    with_pictures: bool = False,
    import_id: int | None = None,
    at_work: Callable[[], None] = lambda: None,
    when_written: Callable[[Report], None] = lambda _report: None,
) -> Plan:
    """All or nothing: a plan that comes back with problems was not written.

    `at_work` is called every few seconds, and `when_written` in the last transaction.
    """

    def attempt(edition: Edition) -> Plan:
        pulse = _Pulse(edition, at_work)
        plan = plan_import(file, keep_stock=keep_stock, at_work=pulse.now_and_then)
        if plan.problems:
            return plan
        new = NewRows(plan, edition, pulse.keep)
        try:
            new.write()
        except IntegrityError as slug_taken:
            raise Overtaken from slug_taken
        if with_pictures:
            new.ask_for_pictures(import_id)
        report, changes = report_of(plan), _Changes(plan, new, pulse.keep)
        with turn():
            changes.write(edited=edition.close())
            counts: Values = {each.value: getattr(report, each.value) for each in Outcome}
            record("products.imported", name, by=by, **counts)
            when_written(report)
        index_backlog()
        return plan

    for _earlier in range(_MOST_TRIES - 1):
        with suppress(Overtaken), new_edition() as edition:
            return attempt(edition)
    with new_edition() as edition:
        return attempt(edition)


class _Pulse:
    def __init__(self, edition: Edition, at_work: Callable[[], None]) -> None:
        self._edition, self._at_work, self._last = edition, at_work, monotonic()

    def keep(self) -> None:
        self._edition.keep()
        if self._is_due():
            self._last = monotonic()
            self._at_work()

    def now_and_then(self) -> None:
        if self._is_due():
            self.keep()

    def _is_due(self) -> bool:
        return monotonic() > self._last + _SIGN_OF_LIFE_SECONDS


class _Changes:
    """What a plan does to stored products, made ready so that little is left for the lock."""

    def __init__(self, plan: Plan, new: NewRows, keep: Callable[[], None]) -> None:
        stored = [product for product in plan.products if product.before]
        self._regrouped = {each.before["id"] for each in stored if _regroups(each)}
        self._to_index = [each.before["id"] for each in stored if _changes_the_index(each)]
        self._no_longer_sachets = {
            variant.before["id"]
            for product in stored
            for variant in product.variants
            if "pack" in variant.values and variant.before.get("pack") == Pack.SACHETS
        }
        pictures, fetches = retied(stored)
        products = [_product_row(each, new) for each in stored if each.values]
        variants = [row for product in stored for row in _variant_rows(product)]
        keep()
        self._rows = [
            ChangedRows(Product, products + pictures),
            ChangedRows(Variant, variants),
            ChangedRows(PictureFetch, fetches),
        ]

    def write(self, *, edited: Collection[Cell]) -> None:
        if any(column == VARIANTS and id_ in self._regrouped for _table, id_, column in edited):
            raise Overtaken
        if self._no_longer_sachets and self._no_longer_sachets & supplies_by_variant().keys():
            raise Overtaken
        for rows in self._rows:
            rows.write(besides=edited)
        index_later(self._to_index)


def _regroups(product: ProductChange) -> bool:
    return any(not each.before or DISTINGUISHING & each.values.keys() for each in product.variants)


def _changes_the_index(product: ProductChange) -> bool:
    return bool(product.values) or any(each.values.keys() - {"stock"} for each in product.variants)


def _product_row(product: ProductChange, new: NewRows) -> Values:
    row = new.columns_of(product) | {"id": product.before["id"]}
    return row | {"description_typed": None} if "description_html" in row else row


def _variant_rows(product: ProductChange) -> Iterator[Values]:
    for variant in product.variants:
        if variant.before and variant.values:
            row = variant.values | {"id": variant.before["id"]}
            if row.get("stock") is not None:
                row["stock"] += variant.before["stock_taken"]
            yield row
