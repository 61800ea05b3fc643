"""The small lists: categories, tiers, zones and information pages."""

from decimal import Decimal
from typing import Any

from flask import url_for
from flask_babel import lazy_gettext as _l
from sqlalchemy import Select, select

from shop.accounts.roles import Permission
from shop.catalog.kitchens import Kitchen, Zone
from shop.catalog.models import Category, Product, Tier
from shop.core.scope import every, first
from shop.core.text import slugify
from shop.coupons.models import Coupon
from shop.plans.models import Plan
from shop.shops.formats import format_number
from shop.shops.pages import InfoPage
from shop.web.backoffice.editing.fields import CountField, PercentField
from shop.web.backoffice.editing.place_fields import PostcodesField, RegionsField
from shop.web.backoffice.editing.screens import Column, Screens
from shop.web.forms import Form, line_field, text_field


class NameForm(Form):
    name = line_field(_l("Name"), most=80)


class CategoryForm(NameForm):
    position = CountField(_l("Position"), blank=0, hint=_l("Lower numbers come first."))


class Categories(Screens[Category]):
    model, noun, form_class = Category, "category", CategoryForm
    title, add_title = _l("Categories"), _l("Add a category")
    deletable = True

    def query(self) -> Select[Category]:
        return select(Category).order_by(Category.position, Category.id)

    def finish(self, record: Category, uploads: Any) -> None:
        record.slug = record.slug or slugify(record.name) or "category"
        self.require_unique(record, "name", Category.slug == record.slug)

    def in_use(self, record: Category) -> bool:
        limited = every(Coupon, (Coupon.category_ids != ()) | (Coupon.excluded_category_ids != ()))
        named = any(record.id in c.category_ids + c.excluded_category_ids for c in limited)
        return named or first(Product, Product.category_id == record.id) is not None


class TierForm(NameForm):
    percent = PercentField(
        _l("Percentage off"),
        blank=Decimal(0),
        hint=_l("Applies to every product that has no member price of its own."),
    )


class Tiers(Screens[Tier]):
    model, noun, form_class = Tier, "tier", TierForm
    title, add_title = _l("Member tiers"), _l("Add a tier")
    about = _l("A membership plan gives its members a tier. Member prices are set on variants.")
    columns = (Column(_l("Discount"), lambda tier: f"{format_number(tier.percent)}%", True),)
    deletable = True

    def finish(self, record: Tier, uploads: Any) -> None:
        self.require_unique(record, "name", Tier.name == record.name)


class ZoneForm(NameForm):
    regions = RegionsField()
    postcodes = PostcodesField()


class Zones(Screens[Zone]):
    model, noun, form_class = Zone, "zone", ZoneForm
    title, add_title = _l("Delivery zones"), _l("Add a zone")
    about = _l("Each kitchen delivers in one zone. List its postcodes to refuse other addresses.")
    deletable = True

    def in_use(self, record: Zone) -> bool:
        return any(record.id in plan.zone_ids for plan in every(Plan))

    def url_after_saving(self, record: Zone) -> str:
        return url_for(".index" if first(Kitchen) else "admin.kitchens.new")


class PageForm(Form):
    title = line_field(_l("Title"), most=80)
    body = text_field(_l("Text"), most=100_000, optional=False, rows=14)


class Pages(Screens[InfoPage]):
    model, noun, form_class = InfoPage, "page", PageForm
    title, add_title = _l("Policy pages"), _l("Add a page")
    about = _l("Terms, returns, privacy and the like. Each is linked at the foot of the shop.")
    permission = Permission.MANAGE_SHOP
    searched = ("title", "body")
    deletable = True

    def finish(self, record: InfoPage, uploads: Any) -> None:
        record.slug = record.slug or slugify(record.title) or "page"
        self.require_unique(record, "title", InfoPage.slug == record.slug)


blueprints = (
    Categories().blueprint("categories"),
    Tiers().blueprint("tiers"),
    Zones().blueprint("zones"),
    Pages().blueprint("pages"),
)
