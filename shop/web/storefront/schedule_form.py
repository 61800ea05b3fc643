"""The form on which a standing order is asked for."""

from dataclasses import asdict
from typing import Any

from flask import request
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import RadioField, SelectChoice, SelectField, SelectMultipleField

from shop.accounts.models import User
from shop.catalog.browsing import dishes_of
from shop.catalog.kitchens import WEEKDAYS, Kitchen, MealWindow, open_kitchens, weekday_name
from shop.catalog.menus import Diet, voucher_dishes
from shop.catalog.models import Variant
from shop.core.contact import valid_phone
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.text import whole_number
from shop.orders.finding import orders_of
from shop.orders.models import Order, OrderKind
from shop.sales.renewing.standing_orders import Wish
from shop.shops.current import current_shop
from shop.shops.phrases import translated, translated_label
from shop.shops.places import Destination, fit
from shop.subscriptions.standing import StandingOrder
from shop.vouchers.benefits import benefits_at
from shop.vouchers.rules import MOST_PER_ORDER
from shop.vouchers.wallet import purses_of
from shop.web.forms import chosen, line_field, phone_field
from shop.web.labels import label
from shop.web.storefront.address_form import AddressForm

_WORKING_DAYS = range(5)


class ScheduleForm(AddressForm):
    weekdays = SelectMultipleField(_l("Days"))
    window = RadioField(_l("Meal"))
    kitchen = SelectField(_l("Kitchen"), validate_choice=False)
    dish = SelectField(_l("Dish"), validate_choice=False)
    diet = RadioField(_l("Veg or not"))
    count = SelectField(_l("How many"))
    phone = phone_field(hint=_l("For the person who delivers."))
    note = line_field(_l("Note for the kitchen"), optional=True)

    def __init__(
        self, customer: User, standing: StandingOrder | None, others: list[StandingOrder]
    ) -> None:
        kitchens = open_kitchens()
        data = _as_it_stands(standing) if standing else _first_guess(customer, kitchens, others)
        data["kitchen"] = request.args.get("kitchen", data["kitchen"])
        is_zoned = any(each.zone.regions or each.zone.postcodes for each in kitchens)
        super().__init__(home_only=True, local=is_zoned, data=data)
        self.cook = next((each for each in kitchens if each.uid == self.kitchen.data), None)
        shown = self.cook or next(iter(kitchens), None)
        self.weekdays.choices = [SelectChoice(str(day), weekday_name(day)) for day in WEEKDAYS]
        self.window.choices = [SelectChoice(each.value, label(each)) for each in MealWindow]
        self.diet.choices = [SelectChoice(each.value, label(each)) for each in Diet]
        self.count.choices = [SelectChoice(str(n), str(n)) for n in range(1, MOST_PER_ORDER + 1)]
        self.kitchen.choices = [
            SelectChoice(k.uid, f"{translated(k.name)} · {translated(k.zone.name)}")
            for k in kitchens
        ]
        dishes = voucher_dishes(dishes_of(shown) if shown else ())
        self.dish.choices = [
            SelectChoice("", _("The day's meal")),
            *(SelectChoice(str(variant.id), _name_of(variant)) for variant in dishes),
        ]
        # Questions with one possible answer are not asked.
        self.never_cooked = [
            str(day) for day in WEEKDAYS if all(day in each.closed_weekdays for each in kitchens)
        ]
        self.asks_diet = self.diet.data != Diet.ANY or any(
            serving.veg is not None for each in kitchens for serving in each.servings
        )

    def wish(self) -> Wish:
        if self.cook is None:
            raise Refusal(_("Choose a kitchen"), field="kitchen")
        if not self["phone"].data:
            raise Refusal(_("Fill this in."), field="phone")
        return Wish(
            weekdays=frozenset(map(int, self.weekdays.data or ())),
            window=MealWindow(self.window.data),
            kitchen=self.cook,
            address=self.address(),
            phone=valid_phone(self["phone"].data, current_shop().country),
            variant_id=(whole_number(self.dish.data) or -1) if self.dish.data else None,
            diet=chosen(Diet, self.diet.data) or Diet.ANY,
            count=int(self.count.data),
            note=self["note"].data,
        )


def _name_of(dish: Variant) -> str:
    return f"{translated(dish.product.title)} {translated_label(dish.label)}".strip()


def _as_it_stands(standing: StandingOrder) -> dict[str, Any]:
    return asdict(standing.address) | {
        "weekdays": [str(weekday) for weekday in standing.weekdays],
        "window": standing.window.value,
        "kitchen": standing.kitchen.uid,
        "dish": str(standing.variant_id or ""),
        "diet": standing.diet.value,
        "count": str(standing.count),
        "phone": standing.phone,
        "note": standing.note,
    }


def _first_guess(
    customer: User, kitchens: list[Kitchen], others: list[StandingOrder]
) -> dict[str, Any]:
    """Weekday lunches, from the kitchen and to the address that they used last."""
    if others:
        taken = {each.window for each in others}
        window = next((each for each in MealWindow if each not in taken), MealWindow.LUNCH)
        return _as_it_stands(others[-1]) | {"window": window.value, "dish": ""}
    meals = orders_of(customer).where(Order.kind == OrderKind.MEAL)
    last = db.session.scalars(meals.limit(1)).first()
    benefits = benefits_at(customer.id, *kitchens)
    home = Destination.of(customer.addresses[0]) if customer.addresses else None
    kitchen = min(
        kitchens,
        key=lambda each: (
            bool(home and not fit(each.zone, home)),
            not benefits.admit_to(each) or bool(benefits.fee_at(each)),
            not (last and last.kitchen_id == each.id),
        ),
        default=None,
    )
    purse = purses_of([customer.id]).get(customer.id)
    dinner_only = purse and purse.has(MealWindow.DINNER, 1) and not purse.has(MealWindow.LUNCH, 1)
    closed = kitchen.closed_weekdays if kitchen else ()
    return {
        "name": customer.name,
        **(asdict(customer.addresses[0]) if customer.addresses else {}),
        "weekdays": [str(weekday) for weekday in _WORKING_DAYS if weekday not in closed],
        "window": (MealWindow.DINNER if dinner_only else MealWindow.LUNCH).value,
        "kitchen": kitchen.uid if kitchen else "",
        "diet": Diet.ANY.value,
        "count": "1",
        "phone": customer.phone or (last.phone if last else ""),
    }
