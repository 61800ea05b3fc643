from datetime import time
from typing import Any

from flask import url_for
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField, TimeField
from wtforms.validators import InputRequired

from shop.catalog.kitchens import Kitchen, Zone
from shop.catalog.models import Product
from shop.core.scope import every
from shop.web.backoffice.editing import options
from shop.web.backoffice.editing.fields import MoneyField, PickField
from shop.web.backoffice.editing.screens import Column, Screens
from shop.web.forms import Form, line_field, text_field


class KitchenForm(Form):
    name = line_field(_l("Name"), most=80)
    zone_id = PickField(
        _l("Delivery zone"), options.named(Zone), hint=_l("Add zones under Delivery zones.")
    )
    lunch_cutoff = TimeField(_l("Lunch orders close at"), [InputRequired()], default=time(11))
    dinner_cutoff = TimeField(_l("Dinner orders close at"), [InputRequired()], default=time(21))
    delivery_fee = MoneyField(_l("Delivery fee"), blank=0)
    archived = BooleanField(_l("Archived"))
    description = text_field(_l("Description"), most=300)


class Kitchens(Screens[Kitchen]):
    model, noun, form_class = Kitchen, "kitchen", KitchenForm
    title, add_title = _l("Kitchens"), _l("Add a kitchen")
    template = "backoffice/manage/kitchen.html"
    columns = (
        Column(_l("Delivery zone"), lambda kitchen: kitchen.zone.name),
        Column(_l("Cutoffs"), lambda k: f"{k.lunch_cutoff:%H:%M}, {k.dinner_cutoff:%H:%M}"),
        Column(_l("Status"), lambda kitchen: _("Archived") if kitchen.archived else _("Open")),
    )

    def url_after_saving(self, record: Kitchen) -> str:
        return url_for(".edit", record_id=record.id)

    def context(self, record: Kitchen) -> dict[str, Any]:
        return {"dishes": every(Product, Product.kitchen_id == record.id, order_by=Product.menu)}


blueprint = Kitchens().blueprint("kitchens")
