from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from flask import Response, flash, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from sqlalchemy import ColumnElement, Select, select
from wtforms import BooleanField, DateField
from wtforms.validators import Optional

from shop.accounts.roles import Permission
from shop.catalog.models import Category, Listing, Product, Variant
from shop.core.db import db
from shop.core.scope import every, first, one
from shop.core.text import fold, whole_number
from shop.coupons.issuing import MOST_PER_BATCH, check_coupon, issue_batch
from shop.coupons.models import LONGEST_CODE, Coupon, CouponStatus, PaidBy
from shop.orders.models import Order
from shop.plans.models import Plan
from shop.pricing.basket import Benefit
from shop.shops.formats import format_day, format_money, format_number
from shop.web.access import requires
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.editor import FoldingForm
from shop.web.backoffice.editing.fields import (
    CountField,
    MoneyField,
    PercentField,
    PickField,
    TicksField,
)
from shop.web.backoffice.editing.screens import ID, Column, Screens
from shop.web.backoffice.listing import Filter, filter_by
from shop.web.forms import line_field
from shop.web.labels import label
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

_PRODUCTS_LISTED = 200


def _products(chosen: Sequence[int]) -> list[tuple[int, str]]:
    named = select(Product.id, Product.title).order_by(Product.title)
    listed = named.where(Product.listing != Listing.ARCHIVED).limit(_PRODUCTS_LISTED)
    rows = [*db.session.execute(named.where(Product.id.in_(chosen))), *db.session.execute(listed)]
    return list({row[0]: row[1] for row in rows}.items())


def _product_with_sku(sku: str) -> int:
    if (variant := first(Variant, Variant.sku == sku)) is None:
        raise ValueError(_("No product has the SKU %(sku)s.", sku=sku))
    return variant.product_id


class CouponForm(FoldingForm):
    seldom = (
        *("currency", "cap", "first_day", "cycles", "paid_by", "description", "first_order_only"),
        *("product_ids", "plan_ids", "category_ids"),
        *("excluded_product_ids", "excluded_category_ids"),
    )
    # Read first, because the amounts depend on it.
    currency = PickField(_l("Currency"), options.currencies, blank=_l("The shop's"))
    code = line_field(_l("Code"), most=LONGEST_CODE, autocapitalize="characters")
    status = PickField(_l("Status"), CouponStatus)
    benefit = PickField(_l("Kind"), Benefit)
    percent = PercentField(_l("Percentage off"), blank=Decimal(0))
    amount = MoneyField(_l("Amount off"), blank=0)
    cap = MoneyField(_l("Most that it takes off"))
    minimum = MoneyField(_l("Minimum order"), blank=0)
    first_day = DateField(_l("First day"), [Optional()])
    last_day = DateField(_l("Last day"), [Optional()], description=_l("It works all of that day."))
    usage_limit = CountField(_l("Uses in all"), 1)
    per_customer_limit = CountField(_l("Uses per customer"), 1)
    cycles = CountField(
        _l("Payments that it lasts for"),
        1,
        120,
        blank=1,
        default=1,
        hint=_l("For memberships and supplies."),
    )
    paid_by = PickField(_l("When paid by"), PaidBy, default=PaidBy.ANY)
    description = line_field(_l("Description"), optional=True)
    first_order_only = BooleanField(_l("First order only"))
    product_ids = TicksField(_l("Only these products"), _products, find=_product_with_sku)
    plan_ids = TicksField(_l("Only these plans"), options.named(Plan))
    category_ids = TicksField(_l("Only these categories"), options.named(Category))
    excluded_product_ids = TicksField(_l("Not these products"), _products, find=_product_with_sku)
    excluded_category_ids = TicksField(_l("Not these categories"), options.named(Category))


def _worth(coupon: Coupon) -> str:
    if coupon.benefit is Benefit.PERCENTAGE:
        return f"{format_number(coupon.percent)}%"
    is_amount = coupon.benefit is not Benefit.FREE_SHIPPING
    return format_money(coupon.amount, coupon.currency) if is_amount else label(coupon.benefit)


def _uses(coupon: Coupon) -> str:
    return f"{coupon.times_used} / {coupon.usage_limit or '∞'}"


class Coupons(Screens[Coupon]):
    model, noun, form_class = Coupon, "coupon", CouponForm
    title, add_title = _l("Coupons"), _l("Add a coupon")
    template = "backoffice/manage/coupon.html"
    searched = ("code",)
    columns = (
        Column(_l("Discount"), _worth),
        Column(_l("Last day"), lambda coupon: coupon.last_day and format_day(coupon.last_day)),
        Column(_l("Status"), lambda coupon: coupon.status),
        Column(_l("Uses"), _uses, numeric=True),
    )

    def query(self) -> Select[Coupon]:
        """Single-use codes would bury the rest, so they show only when searched for."""
        newest = select(Coupon).order_by(Coupon.id.desc())
        return newest if request.args.get("q") else newest.where(Coupon.batch_of.is_(None))

    def search(self, text: str) -> ColumnElement[bool]:
        return Coupon.key.contains(fold(text), autoescape=True)

    def filters(self) -> Sequence[Filter]:
        return (filter_by("status", _("Any status"), Coupon.status, CouponStatus),)

    def finish(self, record: Coupon, uploads: Any) -> None:
        self.require_unique(record, "code", Coupon.key == record.key)
        check_coupon(record)

    def context(self, record: Coupon) -> dict[str, Any]:
        batch = select(Coupon.id).where(Coupon.batch_of == record.id)
        used = (Order.coupon_id == record.id) | Order.coupon_id.in_(batch)
        latest = select(Order).where(used, Order.holding).order_by(Order.id.desc()).limit(20)
        return {
            "orders": db.session.scalars(latest).all(),
            "has_batch": first(Coupon, Coupon.batch_of == record.id) is not None,
            "most_per_batch": MOST_PER_BATCH,
        }


blueprint = Coupons().blueprint("coupons")


@blueprint.post(f"/<{ID}:record_id>/batch")
@requires(Permission.MANAGE_CATALOGUE)
def make_batch(record_id: int) -> ResponseReturnValue:
    count = whole_number(request.form.get("count")) or 0
    issue_batch(one(Coupon, Coupon.id == record_id), count, by=signed_in_user())
    flash(_("%(count)d single-use codes are ready to download.", count=count))
    return go_to(url_for(".edit", record_id=record_id))


@blueprint.get(f"/<{ID}:record_id>/codes.txt")
@requires(Permission.MANAGE_CATALOGUE)
def unused_codes(record_id: int) -> ResponseReturnValue:
    model = one(Coupon, Coupon.id == record_id)
    codes = every(Coupon, Coupon.batch_of == model.id, Coupon.times_used == 0)
    return Response(
        "".join(f"{coupon.code}\r\n" for coupon in codes),
        mimetype="text/plain",
        headers={"Content-Disposition": "attachment; filename=codes.txt"},
    )
