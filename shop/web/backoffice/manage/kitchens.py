from datetime import time
from typing import Any

from flask import flash, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField, TimeField
from wtforms.validators import InputRequired, Optional

from shop.catalog.kitchens import WEEKDAYS, Kitchen, MealWindow, Zone, weekday_name
from shop.catalog.models import Product
from shop.core.errors import Refusal
from shop.core.scope import every, first
from shop.plans.models import Plan, PlanKind
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.editor import FoldingForm
from shop.web.backoffice.editing.fields import CountField, MoneyField, PickField, TicksField
from shop.web.backoffice.editing.screens import Column, Screens
from shop.web.forms import line_field, text_field
from shop.web.responses import go_to


def _weekdays(*_chosen: Any) -> list[tuple[int, str]]:
    return [(weekday, weekday_name(weekday, "EEEE")) for weekday in WEEKDAYS]


def _meal_plans(*_chosen: Any) -> list[tuple[int, str]]:
    return [(plan.id, plan.name) for plan in every(Plan, Plan.kind == PlanKind.MEAL)]


class KitchenForm(FoldingForm):
    seldom = ("capacity", "plan_ids")

    name = line_field(_l("Name"), most=80)
    zone_id = PickField(_l("Delivery zone"), options.named(Zone))
    delivery_fee = MoneyField(_l("Delivery fee"), blank=0, hint="A meal plan can include it.")
    lunch_cutoff = TimeField(_l("Lunch orders close at"), [InputRequired()], default=time(11))
    lunch_from = TimeField("Lunch arrives from", [Optional()])
    lunch_until = TimeField("Lunch arrives by", [Optional()])
    dinner_cutoff = TimeField(_l("Dinner orders close at"), [InputRequired()], default=time(21))
    dinner_from = TimeField("Dinner arrives from", [Optional()])
    dinner_until = TimeField("Dinner arrives by", [Optional()])
    description = text_field(_l("Description"), most=300)
    closed_weekdays = TicksField("Closed every week on", _weekdays)
    archived = BooleanField(_l("Archived"))
    capacity = CountField(
        "Main courses it can make",
        1,
        1_000_000,
        hint="At one lunch or dinner. Empty is any number.",
    )
    plan_ids = TicksField("Only for those who hold one of these plans", _meal_plans)


class Kitchens(Screens[Kitchen]):
    model, noun, form_class = Kitchen, "kitchen", KitchenForm
    title, add_title = _l("Kitchens"), _l("Add a kitchen")
    template = "backoffice/manage/kitchen.html"
    columns = (
        Column(_l("Delivery zone"), lambda kitchen: kitchen.zone.name),
        Column(_l("Cutoffs"), lambda k: f"{k.lunch_cutoff:%H:%M}, {k.dinner_cutoff:%H:%M}"),
        Column(_l("Status"), lambda kitchen: _("Archived") if kitchen.archived else _("Open")),
    )

    def add(self) -> ResponseReturnValue:
        if first(Zone) is None:
            flash("First name the area that your kitchen delivers in.")
            return go_to(url_for("admin.zones.new"))
        return super().add()

    def finish(self, record: Kitchen, uploads: Any) -> None:
        for window in MealWindow:
            start, end = (getattr(record, f"{window}_{edge}") for edge in ("from", "until"))
            if start and end and end <= start:
                raise Refusal("This must be later than the first time.", field=f"{window}_until")

    def url_after_saving(self, record: Kitchen) -> str:
        return url_for(".edit", record_id=record.id)

    def context(self, record: Kitchen) -> dict[str, Any]:
        return {"dishes": every(Product, Product.kitchen_id == record.id, order_by=Product.menu)}


blueprint = Kitchens().blueprint("kitchens")
