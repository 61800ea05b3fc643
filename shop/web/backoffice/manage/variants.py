from decimal import Decimal
from typing import Any

from flask import url_for
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField

from shop.catalog.models import MemberPrice, Pack, Product, Tier, Variant
from shop.core.errors import Refusal
from shop.core.scope import every
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.fields import (
    CountField,
    MoneyField,
    PairsField,
    PercentField,
    PickField,
)
from shop.web.backoffice.editing.screens import Screens
from shop.web.forms import Form, line_field


class VariantForm(Form):
    options = PairsField(_l("Options"), hint=_l("One to a line, such as Size: Large."))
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


class Variants(Screens[Variant]):
    model, noun, form_class = Variant, "variant", VariantForm
    add_title = _l("Add a variant")
    template = "backoffice/manage/variant.html"

    def name_of(self, record: Variant) -> str:
        product = record.product or options.parent(Product, "product")
        return f"{product.title} {record.label}".strip()

    def blank(self) -> Variant:
        return Variant(product_id=options.parent(Product, "product").id)

    def finish(self, record: Variant, uploads: Any) -> None:
        siblings = every(Variant, Variant.product_id == record.product_id, ~Variant.archived)
        twins = [v for v in siblings if v is not record and v.options == record.options]
        if twins and not record.archived:
            message = _("Give options that tell this variant from the product's others.")
            raise Refusal(message, field="options")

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
