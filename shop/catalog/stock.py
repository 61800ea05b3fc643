"""Taking and returning stock. Quantities are by variant id; untracked stock stays untracked."""

from collections.abc import Mapping

from flask_babel import gettext as _
from flask_babel import ngettext
from sqlalchemy import case, select, update

from shop.catalog.models import Product, Variant
from shop.core.db import db
from shop.core.errors import Refusal
from shop.shops.phrases import translated


class OutOfStock(Refusal):
    def __init__(self, title: str, left: int, *, in_packs: bool = False) -> None:
        title = translated(title)
        if left and in_packs:
            message = ngettext(
                "Only %(num)d pack of %(title)s is left. Each lasts 30 days.",
                "Only %(num)d packs of %(title)s are left. Each lasts 30 days.",
                left,
                title=title,
            )
        elif left:
            message = ngettext(
                "Only %(num)d of %(title)s is left.",
                "Only %(num)d of %(title)s are left.",
                left,
                title=title,
            )
        else:
            message = _("%(title)s is sold out.", title=title)
        super().__init__(message)


def require_stock(wanted: Mapping[int, int]) -> None:
    tracked = (
        select(Variant.id, Variant.stock, Product.title)
        .join(Variant.product)
        .where(Variant.id.in_(wanted), Variant.stock.is_not(None))
    )
    for variant_id, stock, title in db.session.execute(tracked):
        if stock is not None and stock < wanted[variant_id]:
            raise OutOfStock(title, stock)


def take_stock(quantities: Mapping[int, int]) -> None:
    return_stock({variant_id: -quantity for variant_id, quantity in quantities.items()})


def return_stock(quantities: Mapping[int, int]) -> None:
    if quantities:
        back = case(dict(quantities), value=Variant.id)
        db.session.execute(
            update(Variant)
            .where(Variant.id.in_(quantities))
            .values(stock=Variant.stock + back, stock_taken=Variant.stock_taken - back)
            .execution_options(synchronize_session="fetch")
        )
