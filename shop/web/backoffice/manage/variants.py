from decimal import Decimal
from typing import Any

from flask import flash, request, url_for
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from sqlalchemy import inspect
from wtforms import BooleanField

from shop.catalog.models import MemberPrice, Pack, Product, Tier, Variant
from shop.catalog.options import (
    MOST_VARIANTS,
    combinations,
    count_combinations,
    options_key,
    read_values,
    sku_ending,
)
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every
from shop.core.transactions import after_commit
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.fields import (
    CountField,
    MoneyField,
    PairsField,
    PercentField,
    PickField,
)
from shop.web.backoffice.editing.screens import Screens
from shop.web.backoffice.editing.subscriber_notes import about_products
from shop.web.forms import Form, line_field

_OF_SUPPLIES = ("pack", "capsules")
_COPIED = ("product_id", "price", "original_price", "archived", *_OF_SUPPLIES)


class VariantForm(Form):
    options = PairsField(_l("Options"), hint=_l("One to a line, such as Size: S, M, L."))
    price = MoneyField(_l("Price"), required=True)
    original_price = MoneyField(_l("Price before"), hint=_l("Shown struck through."))
    stock = CountField(_l("Stock"), hint=_l("Leave empty to sell without counting."))
    sku = line_field(_l("SKU"), optional=True)
    pack = PickField(
        _l("Pack"),
        Pack,
        blank=_l("None"),
        hint=_l("Sachets are a renewing supply, priced and counted per 30 days."),
    )
    capsules = CountField(_l("Capsules in a pack"), 1, 10_000)
    archived = BooleanField(_l("Archived"))


def _one_for_each_choice(variant: Variant) -> list[Variant]:
    """Size: S, M, L is three variants. This one becomes the first."""
    lists = {name: read_values(text) or (text,) for name, text in variant.options.items()}
    if count_combinations(lists) > MOST_VARIANTS:
        message = _("A product has up to %(most)d variants.", most=MOST_VARIANTS)
        raise Refusal(message, field="options")
    variant.options, *more = combinations(lists)
    copied = {name: getattr(variant, name) for name in _COPIED}
    # What is on the shelf already is not there three times over.
    stock = 0 if variant.id and variant.stock else variant.stock
    stem = variant.sku
    if more and stem and not variant.id:
        variant.sku += sku_ending(variant.options)
    copies = (
        Variant(options=each, stock=stock, sku=stem and stem + sku_ending(each), **copied)
        for each in more
    )
    return [variant, *copies]


class Variants(Screens[Variant]):
    model, noun, form_class = Variant, "variant", VariantForm
    add_title = _l("Add a variant")
    template = "backoffice/manage/variant.html"

    def name_of(self, record: Variant) -> str:
        product = record.product or options.parent(Product, "product")
        return f"{product.title} {record.label}".strip()

    def blank(self) -> Variant:
        return Variant(product_id=options.parent(Product, "product").id)

    def left_out(self, record: Variant) -> tuple[str, ...]:
        product = record.product or options.parent(Product, "product")
        is_asked = product.is_supply or record.pack or request.form.keys() & set(_OF_SUPPLIES)
        return () if is_asked else _OF_SUPPLIES

    def finish(self, record: Variant, uploads: Any) -> None:
        siblings = every(Variant, Variant.product_id == record.product_id, ~Variant.archived)
        others = [each for each in siblings if each is not record]
        is_retyped = inspect(record).attrs.options.history.has_changes()
        made = _one_for_each_choice(record) if is_retyped else [record]
        taken = {options_key(each.options) for each in others}
        is_unclear = any(options_key(each.options) in taken for each in made)
        if not record.archived and (is_unclear or (is_retyped and others and not record.options)):
            message = _("Give options that tell this variant from the product's others.")
            raise Refusal(message, field="options")
        if is_retyped and record.options and not record.archived:
            for nameless in (each for each in others if not each.options):
                nameless.archived = True
                after_commit(lambda: flash(_("The variant without options is now off sale.")))
        db.session.add_all(made)

    def subscribers(self, record: Variant) -> str:
        return about_products([record.product_id])

    def url_after_saving(self, record: Variant) -> str:
        return url_for("admin.products.edit", record_id=record.product_id)

    def context(self, record: Variant) -> dict[str, Any]:
        return {"member_prices": every(MemberPrice, MemberPrice.variant_id == record.id)}


class MemberPriceForm(Form):
    tier_id = PickField(_l("Tier"), options.named(Tier))
    percent = PercentField(_l("Percentage off"), blank=Decimal(0))
    amount = MoneyField(_l("Or an amount off each unit"), blank=0)


class MemberPrices(Screens[MemberPrice]):
    model, noun, form_class = MemberPrice, "member_price", MemberPriceForm
    add_title = _l("Add a member price")
    deletable = True

    def name_of(self, record: MemberPrice) -> str:
        variant = record.variant or options.parent(Variant, "variant")
        return f"{variant.product.title} {variant.label}".strip()

    def blank(self) -> MemberPrice:
        return MemberPrice(variant_id=options.parent(Variant, "variant").id)

    def finish(self, record: MemberPrice, uploads: Any) -> None:
        if record.percent and record.amount:
            raise Refusal(_("Give a percentage or an amount, not both."), field="amount")
        same = (MemberPrice.variant_id == record.variant_id, MemberPrice.tier_id == record.tier_id)
        self.require_unique(record, "tier_id", *same)

    def url_after_saving(self, record: MemberPrice) -> str:
        return url_for("admin.variants.edit", record_id=record.variant_id)


blueprints = (Variants().blueprint("variants"), MemberPrices().blueprint("member_prices"))
