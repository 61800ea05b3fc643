"""Memberships and meal plans, and their prices."""

from collections.abc import Sequence
from typing import Any

from flask import request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField

from shop.catalog.kitchens import MealWindow, Zone
from shop.catalog.models import Tier
from shop.core.errors import Refusal
from shop.core.scope import first, one
from shop.core.text import slugify
from shop.payments.providers import OFFERABLE, RESELLERS
from shop.plans.models import MANUAL_PRICE, Interval, Plan, PlanKind, PlanPrice
from shop.shops.current import current_shop
from shop.shops.features import Feature
from shop.shops.formats import format_money
from shop.shops.selling_rules import STANDARD_TAX_CLASS
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.editor import FoldingForm
from shop.web.backoffice.editing.fields import (
    CountField,
    LinesField,
    MoneyField,
    PairsField,
    PickField,
    TicksField,
)
from shop.web.backoffice.editing.screens import Column, Screens
from shop.web.backoffice.listing import Filter, filter_by
from shop.web.backoffice.manage.paperwork import goods_code_field, goods_code_if_unused
from shop.web.backoffice.office_state import office_state
from shop.web.forms import line_field

_ONLY_FOR = {
    PlanKind.MEMBERSHIP: ("tier_id", "features"),
    PlanKind.MEAL: (
        *("days", "vouchers_per_day", "voucher_window", "voucher_days", "shareable", "zone_ids"),
        "free_delivery",
    ),
}


class PlanForm(FoldingForm):
    seldom = ("key", "badge", "position", "voucher_days", "tax_class", "goods_code", "zone_ids")

    name = line_field(_l("Name"), most=80)
    description = line_field(_l("Description"), optional=True)
    days = CountField(_l("Days"), 1, 366, required=True, hint="How long the plan runs.")
    vouchers_per_day = CountField(
        _l("Vouchers per day"), 1, 12, required=True, hint="A voucher pays for one main course."
    )
    voucher_window = PickField(_l("Vouchers are for"), MealWindow, blank=_l("Any meal"))
    tier_id = PickField("Member prices", options.named(Tier), blank=_l("None"))
    highlights = LinesField(_l("Selling points"), hint=_l("One to a line."))
    features = PairsField(
        _l("Features and limits"), typed=True, hint=_l("For your own app, such as max_budgets: 20.")
    )
    free_delivery = BooleanField(
        "Delivery is included",
        default=True,
        description="Standing orders need this at a kitchen with a delivery fee. "
        "Ticking it also reaches those who hold the plan now.",
    )
    shareable = BooleanField(_l("Vouchers can be given to family"))
    archived = BooleanField(_l("Archived"))
    key = line_field(
        _l("Key"),
        most=80,
        optional=True,
        hint="Your own app knows the plan by this. It is made from the name.",
    )
    badge = line_field(_l("Badge"), most=30, optional=True, hint=_l("Such as Popular."))
    position = CountField(_l("Position"), blank=0, hint=_l("Lower numbers come first."))
    voucher_days = CountField(
        _l("Days that vouchers last"),
        1,
        3660,
        hint=_l("Leave empty for the end of the month in which the plan ends."),
    )
    tax_class = PickField(_l("Tax class"), options.tax_classes, default=STANDARD_TAX_CLASS)
    goods_code = goods_code_field()
    zone_ids = TicksField(_l("Only in these zones"), options.named(Zone))


def _prices(plan: Plan) -> str:
    return ", ".join(format_money(price.amount, price.currency) for price in plan.prices[:3])


def _status(plan: Plan) -> str:
    if plan.archived:
        return _("Archived")
    if plan.is_free:
        return "For those who do not pay"
    return _("On sale") if plan.prices else "Needs a price"


_ADD = {PlanKind.MEAL: "Add a meal plan", PlanKind.MEMBERSHIP: "Add a membership"}


class Plans(Screens[Plan]):
    model, noun, form_class = Plan, "plan", PlanForm
    title = _l("Plans")
    about = _l("Changes reach new orders only. What was sold stays as it was sold.")
    template = "backoffice/manage/plan.html"
    columns = (
        Column(_l("Kind"), lambda plan: plan.kind),
        Column(_l("Status"), _status),
        Column(_l("Price"), _prices, numeric=True),
    )

    def add(self) -> ResponseReturnValue:
        plan = self.blank()
        return self.handle(plan, _ADD[plan.kind], is_new=True)

    def additions(self) -> list[tuple[Any, str]]:
        meal_plan = (_ADD[PlanKind.MEAL], url_for(".new", kind=PlanKind.MEAL))
        membership = (_ADD[PlanKind.MEMBERSHIP], url_for(".new"))
        return [meal_plan, membership] if office_state().shows(Feature.MEALS) else [membership]

    def filters(self) -> Sequence[Filter]:
        return (filter_by("kind", _("Any kind"), Plan.kind, PlanKind),)

    def blank(self) -> Plan:
        is_meal = request.args.get("kind") == PlanKind.MEAL
        return Plan(kind=PlanKind.MEAL if is_meal else PlanKind.MEMBERSHIP)

    def left_out(self, record: Plan) -> tuple[str, ...]:
        other = next(names for kind, names in _ONLY_FOR.items() if kind is not record.kind)
        unused = {"key": bool(record.id), "tier_id": first(Tier) is None}
        return tuple({*other, *goods_code_if_unused(), *filter(unused.get, unused)})

    def finish(self, record: Plan, uploads: Any) -> None:
        record.key = record.key or slugify(record.name) or "plan"
        if record.is_free and record.kind is PlanKind.MEAL:
            raise Refusal(_("Only a membership can have the key free."), field="key")
        self.require_unique(record, "key", Plan.key == record.key)

    def url_after_saving(self, record: Plan) -> str:
        if record.prices or record.is_free:
            return url_for(".edit", record_id=record.id)
        return url_for("admin.plan_prices.new", plan=record.id)


def _providers() -> list[tuple[str, Any]]:
    own = [(key, p.label) for key, p in OFFERABLE.items()]
    return [(MANUAL_PRICE, _("Any way to pay")), *own]


_SELLERS = " / ".join(str(reseller.setup.name) for reseller in RESELLERS.values())


class PriceForm(FoldingForm):
    seldom = ("provider", "country", "paddle_price_id")

    currency = PickField(
        _l("Currency"), options.currencies, default=lambda: current_shop().currency
    )
    interval = PickField(_l("Billing period"), Interval, hint="One-time is for life.")
    amount = MoneyField(_l("Price"), required=True)
    original_amount = MoneyField(_l("Price before"), hint=_l("Shown struck through."))
    provider = PickField(_l("When paid by"), _providers, default=MANUAL_PRICE)
    country = PickField(_l("Country"), options.countries, blank=_l("Every country"), empty="")
    paddle_price_id = line_field(_l("%(seller)s price id", seller=_SELLERS), optional=True)


class Prices(Screens[PlanPrice]):
    model, noun, form_class = PlanPrice, "plan_price", PriceForm
    deletable = True

    def add(self) -> ResponseReturnValue:
        price = self.blank()
        return self.handle(price, f"Add a price to {self._plan(price).name}", is_new=True)

    def name_of(self, record: PlanPrice) -> str:
        return f"{self._plan(record).name}: {format_money(record.amount, record.currency)}"

    def blank(self) -> PlanPrice:
        plan: Plan = options.parent(Plan, "plan")
        interval = Interval.ONE_TIME if plan.kind is PlanKind.MEAL else None
        return PlanPrice(plan_id=plan.id, interval=interval)

    def left_out(self, record: PlanPrice) -> tuple[str, ...]:
        return ("interval", "paddle_price_id") if self._plan(record).kind is PlanKind.MEAL else ()

    def finish(self, record: PlanPrice, uploads: Any) -> None:
        record.paddle_price_id = record.paddle_price_id or None
        if (reseller := RESELLERS.get(record.provider)) and not record.paddle_price_id:
            message = _("A %(seller)s price needs its id.", seller=reseller.setup.name)
            raise Refusal(message, field="paddle_price_id")
        same = ("plan_id", "interval", "provider", "country")
        alike = (getattr(PlanPrice, name) == getattr(record, name) for name in same)
        if first(PlanPrice, PlanPrice.id != (record.id or 0), *alike):
            raise Refusal("The plan has such a price already. Change that one on the plan's page.")

    def url_after_saving(self, record: PlanPrice) -> str:
        return url_for("admin.plans.edit", record_id=record.plan_id)

    @staticmethod
    def _plan(record: PlanPrice) -> Plan:
        return one(Plan, Plan.id == record.plan_id)


blueprints = (Plans().blueprint("plans"), Prices().blueprint("plan_prices"))
