"""Delivery areas. They are stored with the shop's settings, and edited one at a time."""

from dataclasses import replace
from typing import Any

from flask import Blueprint, abort, flash, request, url_for
from flask.typing import ResponseReturnValue
from wtforms import BooleanField
from wtforms import Form as RowForm

from shop.accounts.roles import Permission
from shop.audit import log as audit
from shop.core.db import db
from shop.core.errors import NotFound, Refusal
from shop.core.ids import new_uid
from shop.shops.current import current_shop
from shop.shops.models import Shop
from shop.shops.selling_rules import DeliveryArea, ShippingMethod
from shop.web.access import requires
from shop.web.backoffice.editing.editor import Editor
from shop.web.backoffice.editing.fields import CountriesField, KeyField, MoneyField, RowsField
from shop.web.backoffice.editing.kept_methods import KeptMethods
from shop.web.backoffice.editing.place_fields import PostcodesField, RegionsField
from shop.web.backoffice.editing.subscriber_notes import about_methods, minding_subscribers_by_flash
from shop.web.forms import Form, line_field
from shop.web.responses import go_to
from shop.web.sessions import signed_in_user

blueprint = Blueprint("areas", __name__, url_prefix="/delivery-area")

MOST_AREAS = 100


class MethodRow(RowForm):
    name = line_field("Name", most=80)
    price = MoneyField("Price", blank=0)
    free_above = MoneyField("Free from")
    description = line_field("Delivery time", optional=True)
    key = KeyField()


class AreaForm(Form):
    name = line_field("Name", most=80, hint="Such as Inside Dhaka. Only staff see it.")
    countries = CountriesField("Country", required=True, hint="One or more codes, such as BD.")
    regions = RegionsField()
    postcodes = PostcodesField()
    takes_cash = BooleanField("Cash on delivery is taken here")
    methods = RowsField(
        "Ways to deliver", MethodRow, ShippingMethod, "With none, you do not deliver here."
    )


class _StoredArea:
    """Reads and writes one area of the shop's list, as if it were a record."""

    def __init__(self, shop: Shop, key: str) -> None:
        blank = DeliveryArea(key or new_uid(), "", (shop.country,))
        vars(self).update(shop=shop, blank=blank, is_new=not key)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.area(), name)

    def __setattr__(self, name: str, value: Any) -> None:
        changed, areas = replace(self.area(), **{name: value}), self.shop.delivery_areas
        by_key = {each.key: each for each in areas} | {changed.key: changed}
        self.shop.delivery_areas = tuple(by_key.values())

    def area(self) -> DeliveryArea:
        stored = (each for each in self.shop.delivery_areas if each.key == self.blank.key)
        found: DeliveryArea | None = next(stored, self.blank if self.is_new else None)
        if found is None:
            raise NotFound
        return found


class AreaEditor(Editor[Shop]):
    noun, form_class = "delivery_area", AreaForm

    def __init__(self, stored: _StoredArea) -> None:
        self._area = stored

    def holder(self, record: Shop, field: str) -> Any:
        return KeptMethods(record, self._area) if field == "methods" else self._area

    def subscribers(self, record: Shop) -> str:
        return about_methods(self._area.area().methods)

    def name_of(self, record: Shop) -> str:
        return self._area.area().name

    def url_after_saving(self, record: Shop) -> str:
        return _to_the_list()

    def context(self, record: Shop) -> dict[str, Any]:
        return {"delete_url": url_for(".delete", area=self._area.key)}

    def finish(self, record: Shop, uploads: Any) -> None:
        if len(record.delivery_areas) > MOST_AREAS:
            raise Refusal(f"A shop has up to {MOST_AREAS} delivery areas.")
        require_distinct_methods(record)
        area = self._area.area()
        for other in record.delivery_areas:
            if other.key != area.key and _places(other) & _places(area):
                raise Refusal(f"“{other.name}” already covers one of these places.")


@blueprint.route("", methods=["GET", "POST"])
@requires(Permission.MANAGE_SHOP)
def edit() -> ResponseReturnValue:
    shop, key = db.session.get_one(Shop, current_shop().id), request.args.get("area", "")
    area = _StoredArea(shop, key)
    return AreaEditor(area).handle(shop, area.name or "Add a delivery area", is_new=not key)


@blueprint.post("/deletion")
@requires(Permission.MANAGE_SHOP)
def delete() -> ResponseReturnValue:
    with minding_subscribers_by_flash():
        shop = db.session.get_one(Shop, current_shop().id)
        area = _StoredArea(shop, request.args.get("area") or abort(404)).area()
        shop.delivery_areas = tuple(each for each in shop.delivery_areas if each != area)
        audit.record("delivery_area.deleted", area.name, by=signed_in_user())
    flash(f"{area.name} has been deleted.")
    return go_to(_to_the_list())


def require_distinct_methods(shop: Shop) -> None:
    """Among those that one address can be offered."""
    pickups = [each for each in shop.shipping_methods if each.pickup]
    for offered in (shop.shipping_methods, *([*a.methods, *pickups] for a in shop.delivery_areas)):
        if len({each.name for each in offered}) < len(offered):
            raise Refusal("Two ways to deliver or pick up have the same name.")


def _places(area: DeliveryArea) -> set[tuple[str, str]]:
    parts = (*area.regions, *area.postcodes) or ("",)
    return {(country, part) for country in area.countries for part in parts}


def _to_the_list() -> str:
    return url_for("admin.settings.edit", topic="shipping")
