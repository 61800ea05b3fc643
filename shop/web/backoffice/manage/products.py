"""Products and dishes, with their pictures."""

from collections.abc import Sequence
from typing import Any

from flask import request, url_for
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from sqlalchemy import ColumnElement, Select, and_, select
from sqlalchemy.orm import selectinload
from wtforms import BooleanField, MultipleFileField

from shop.catalog.browsing import IS_GOODS, matching
from shop.catalog.descriptions import clean_description
from shop.catalog.kitchens import Course, Kitchen, MealWindow, Menu
from shop.catalog.models import Category, Listing, Product, Variant
from shop.catalog.pictures import Picture, store_picture
from shop.core.errors import Refusal
from shop.core.ids import readable_code
from shop.core.scope import first
from shop.core.text import slugify
from shop.shops.formats import format_money
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.fields import CountField, MoneyField, PickField
from shop.web.backoffice.editing.screens import Column, Screens
from shop.web.backoffice.listing import Filter, filter_by
from shop.web.forms import Form, line_field, text_field

_MOST_PICTURES = 12
_OF_THE_VARIANT = ("price", "original_price", "stock", "sku")
_OF_DISHES = ("menu", "course", "only_window")


class ProductForm(Form):
    title = line_field(_l("Title"))
    price = MoneyField(_l("Price"), required=True)
    original_price = MoneyField(_l("Price before"), hint=_l("Shown struck through."))
    stock = CountField(_l("Stock"), hint=_l("Leave empty to sell without counting."))
    sku = line_field(_l("SKU"), optional=True)
    listing = PickField(_l("Status"), Listing)
    category_id = PickField(_l("Category"), options.named(Category), blank=_l("None"))
    menu = PickField(_l("Menu"), Menu)
    course = PickField(_l("Course"), Course)
    only_window = PickField(_l("Served at"), MealWindow, blank=_l("Lunch and dinner"))
    tax_class = PickField(_l("Tax class"), options.tax_classes)
    needs_shipping = BooleanField(_l("Needs delivery"), default=True)
    summary = text_field(_l("Summary"), most=300)
    description_html = text_field(
        _l("Description"), most=50_000, rows=6, hint=_l("Plain text, or simple HTML.")
    )
    new_pictures = MultipleFileField(_l("Add pictures"), render_kw={"accept": "image/*"})


def _price(product: Product) -> str:
    return format_money(product.cheapest.price) if product.cheapest else ""


def _stock(product: Product) -> int | str:
    counts = [variant.stock for variant in product.offered if variant.stock is not None]
    return sum(counts) if counts else ""


class Products(Screens[Product]):
    model, noun, form_class = Product, "product", ProductForm
    title, add_title = _l("Products"), _l("Add a product")
    template = "backoffice/manage/product.html"
    searched = ("title",)
    columns = (
        Column(_l("Status"), lambda product: product.listing),
        Column(_l("Stock"), _stock, numeric=True),
        Column(_l("Price"), _price, numeric=True),
    )

    def additions(self) -> list[tuple[Any, str]]:
        return [*super().additions(), (_("Import a file"), url_for("admin.product_import.index"))]

    def query(self) -> Select[Product]:
        newest = select(Product).where(IS_GOODS).order_by(Product.id.desc())
        return newest.options(selectinload(Product.variants))

    def search(self, text: str) -> ColumnElement[bool]:
        with_sku = Product.id.in_(select(Variant.product_id).where(Variant.sku == text))
        return and_(True, *matching(text)) | with_sku

    def filters(self) -> Sequence[Filter]:
        categories = {
            str(key): (name, Product.category_id == key) for key, name in options.named(Category)()
        }
        low = Product.variants.any(~Variant.archived & (Variant.stock <= 5))
        return (
            filter_by("status", _("Any status"), Product.listing, Listing),
            Filter("category", _("Any category"), categories),
            Filter("stock", _("Any stock"), {"low": (_("5 or fewer left"), low)}),
        )

    def blank(self) -> Product:
        kitchen = options.parent(Kitchen, "kitchen") if "kitchen" in request.args else None
        return Product(kitchen_id=kitchen and kitchen.id, pictures=(), variants=[Variant()])

    def left_out(self, record: Product) -> tuple[str, ...]:
        of_other_kind = ("needs_shipping", "description_html") if record.kitchen_id else _OF_DISHES
        return (*of_other_kind, *(() if len(record.variants) == 1 else _OF_THE_VARIANT))

    def holder(self, record: Product, field: str) -> Any:
        return record.variants[0] if field in _OF_THE_VARIANT else record

    def read_uploads(self, form: Form) -> list[Picture]:
        files = [file for file in form["new_pictures"].data or () if file]
        return [store_picture(file, field="new_pictures") for file in files[:_MOST_PICTURES]]

    def finish(self, record: Product, uploads: list[Picture]) -> None:
        record.description_html = clean_description(record.description_html or "")
        removed, main = request.form.getlist("remove_picture"), request.form.get("main_picture")
        kept = (picture for picture in record.pictures if picture.name not in removed)
        record.pictures = (*sorted(kept, key=lambda picture: picture.name != main), *uploads)
        if uploads and len(record.pictures) > _MOST_PICTURES:
            message = _("A product has up to %(most)d pictures.", most=_MOST_PICTURES)
            raise Refusal(message, field="new_pictures")
        if not record.slug:
            # Made once, so that links to the product outlive a new title.
            slug = slugify(record.title) or "product"
            taken = first(Product, Product.slug == slug)
            record.slug = f"{slug}-{readable_code(5).lower()}" if taken else slug

    def url_after_saving(self, record: Product) -> str:
        return url_for(".edit", record_id=record.id)


blueprint = Products().blueprint("products")
