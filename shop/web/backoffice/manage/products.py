"""Products and dishes, with their variants and pictures on one screen."""

from collections.abc import Sequence
from typing import Any

from flask import abort, g, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from sqlalchemy import ColumnElement, Select, and_, select
from sqlalchemy.orm import selectinload
from wtforms import BooleanField, MultipleFileField

from shop.audit import log as audit
from shop.catalog.browsing import IS_GOODS, matching
from shop.catalog.kitchens import Course, Kitchen, MealWindow, Menu
from shop.catalog.markup import is_html, to_html, to_text
from shop.catalog.models import Category, Listing, Product, Variant
from shop.catalog.options import sku_ending
from shop.catalog.pictures import MOST_ON_A_PRODUCT, Picture, store_picture
from shop.core.errors import Refusal
from shop.core.ids import readable_code
from shop.core.scope import first
from shop.core.text import slugify
from shop.shops.current import current_shop
from shop.web.access import requires
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.fields import CountField, MoneyField, PickField
from shop.web.backoffice.editing.screens import Screens
from shop.web.backoffice.editing.subscriber_notes import about_products
from shop.web.backoffice.listing import Filter, filter_by
from shop.web.backoffice.manage.paperwork import goods_code_field, goods_code_if_unused
from shop.web.backoffice.product_screen.gallery import Gallery
from shop.web.backoffice.product_screen.grid import Grid
from shop.web.forms import Form, line_field, text_field
from shop.web.responses import wants_fragment
from shop.web.sessions import signed_in_user

_LONGEST_LOGGED = 4000
_REFRESHING = {"refresh", "earlier", "later"}
_OF_THE_VARIANT = ("price", "original_price", "stock", "sku")
_OF_DISHES = ("menu", "course", "only_window")


class ProductForm(Form):
    title = line_field(_l("Title"))
    price = MoneyField(_l("Price"), required=True)
    original_price = MoneyField(_l("Price before"), hint=_l("If any. Shown struck through."))
    stock = CountField(_l("Stock"), hint=_l("Leave empty to sell without counting."))
    sku = line_field(_l("SKU"), optional=True, hint=_l("Your own code, if any."))
    listing = PickField(_l("Status"), Listing)
    category_id = PickField(_l("Category"), options.named(Category), blank=_l("None"))
    menu = PickField(_l("Menu"), Menu)
    course = PickField(_l("Course"), Course)
    only_window = PickField(_l("Served at"), MealWindow, blank=_l("Lunch and dinner"))
    tax_class = PickField(_l("Tax class"), options.tax_classes)
    goods_code = goods_code_field()
    needs_shipping = BooleanField(_l("Needs delivery"), default=True)
    summary = text_field(_l("Summary"), most=300)
    description_html = text_field(
        _l("Description"),
        most=500_000,
        rows=5,
        hint=_l(
            "Start a line with - for a list or ## for a heading. Put **stars** round bold words."
        ),
    )
    new_pictures = MultipleFileField(_l("Add pictures"), render_kw={"accept": "image/*"})


class _Description:
    """Stands between the form, which has it as typed, and the product, which shows it as HTML."""

    def __init__(self, product: Product) -> None:
        self._product = product

    @property
    def description_html(self) -> str:
        return self._product.description_typed or to_text(self._product.description_html or "")

    @description_html.setter
    def description_html(self, typed: str) -> None:
        self._product.description_html = to_html(typed, before=self._product.description_html or "")
        self._product.description_typed = None if is_html(typed) else typed


def _grid(product: Product, *, saving: bool = False) -> Grid:
    return Grid(product, request.form, saving=saving)


def _only_variant(product: Product) -> Variant | None:
    variants = product.offered or product.variants
    return variants[0] if len(variants) == 1 else None


def _with_no_choice() -> list[str]:
    """A shop without categories, or without tax, is not asked about them."""
    has = {"category_id": first(Category), "tax_class": current_shop().tax_rates}
    return [name for name, any_ in has.items() if not any_ and name not in request.form]


def _uploads() -> tuple[list[Picture], list[str]]:
    """Stored whatever else is wrong with the form, since a browser cannot be handed them back."""
    if "uploads" not in g:
        g.uploads = pictures, mistakes = [], []
        files = [file for file in request.files.getlist("new_pictures") if file]
        for file in files[: MOST_ON_A_PRODUCT + 1]:
            try:
                pictures.append(store_picture(file.stream, field="new_pictures"))
            except Refusal as refusal:
                mistakes.append(f"{file.filename}: {refusal.message}")
    found: tuple[list[Picture], list[str]] = g.uploads
    return found


class Products(Screens[Product]):
    model, noun, form_class = Product, "product", ProductForm
    title, add_title = _l("Products"), _l("Add a product")
    template = "backoffice/manage/product.html"
    searched = ("title",)
    list_template = "backoffice/products/index.html"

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
        in_grid = "options-shown" in request.form and not _grid(record).is_plain
        of_variant = _OF_THE_VARIANT if in_grid or not _only_variant(record) else ()
        return (*of_other_kind, *of_variant, *_with_no_choice(), *goods_code_if_unused())

    def holder(self, record: Product, field: str) -> Any:
        if field == "description_html":
            return _Description(record)
        return _only_variant(record) if field in _OF_THE_VARIANT else record

    def subscribers(self, record: Product) -> str:
        return about_products([record.id])

    def is_saving(self) -> bool:
        return request.method == "POST" and not request.form.keys() & _REFRESHING

    def page(self, form: Form, **context: Any) -> ResponseReturnValue:
        pictures, mistakes = _uploads()
        form["new_pictures"].errors = mistakes or form["new_pictures"].errors
        grid = _grid(context["record"], saving=self.is_saving())
        gallery = Gallery(context["record"], request.form, pictures, grid.options)
        template = "backoffice/products/_parts.html" if wants_fragment() else self.template
        return form.page(template, grid=grid, gallery=gallery, sku_ending=sku_ending, **context)

    def read_uploads(self, form: Form) -> list[Picture]:
        pictures, mistakes = _uploads()
        if mistakes:
            raise Refusal(mistakes[0], field="new_pictures")
        return pictures

    def finish(self, record: Product, uploads: list[Picture]) -> None:
        grid = _grid(record, saving=True)
        grid.check()
        record.pictures = Gallery(record, request.form, uploads, grid.options).to_save()
        if (changes := grid.save()) and record.id:
            described = "; ".join(changes)[:_LONGEST_LOGGED]
            audit.record("product.changed", record.title, by=signed_in_user(), changes=described)
        if not record.slug:
            # Made once, so that links to the product outlive a new title.
            slug = slugify(record.title) or "product"
            taken = first(Product, Product.slug == slug)
            record.slug = f"{slug}-{readable_code(5).lower()}" if taken else slug

    def url_after_saving(self, record: Product) -> str:
        return url_for(".edit", record_id=record.id)


blueprint = Products().blueprint("products")


@blueprint.post("/pictures")
@requires(Products.permission)
def add_picture() -> ResponseReturnValue:
    """Answers with its name, for a form that is still being filled in."""
    file = request.files.get("picture") or abort(400)
    return store_picture(file.stream, field="picture").name, {"Content-Type": "text/plain"}
