"""Kitchens, their menus, and meal orders."""

from dataclasses import replace
from functools import partial

from shop.carts.selection import Selection
from shop.catalog.browsing import dishes_of
from shop.catalog.kitchens import Course, Kitchen, MealWindow, Menu, open_kitchens
from shop.catalog.menus import serving_problem
from shop.core.contact import Address, clean_phone
from shop.core.scope import first
from shop.core.text import one_line
from shop.orders.models import Order, OrderKind, Origin
from shop.payments.balance import balance_of
from shop.sales.placing.place import place
from shop.sales.quoting.buyer import Buyer
from shop.sales.undoing.cancel import cancel_own_order
from shop.shops.current import current_shop, shop_url
from shop.web.api.callers import Who, caller
from shop.web.api.dialects import MEALS, ApiError, Invalid
from shop.web.api.meals import shapes
from shop.web.api.meals.shapes import Answer, OneOrder
from shop.web.api.routes import Api
from shop.web.api.shapes import as_number, image_url

api = Api("meal_orders", MEALS)

MENU_TYPES = {Menu.MEAL: "MEAL_MENU", Menu.ON_DEMAND: "ON_DEMAND_MENU"}


@api.route("GET", "/api/kitchens", Who.CUSTOMER)
def list_kitchens(query: shapes.InZone) -> Answer[shapes.Kitchens]:
    """List the kitchens"""
    kitchens = [_kitchen(k) for k in open_kitchens() if query.zone_id in (None, k.zone.uid)]
    return Answer(data=shapes.Kitchens(kitchens=kitchens))


@api.route("GET", "/api/kitchens/<kitchen_id>/menu", Who.CUSTOMER)
def kitchen_menu(kitchen_id: str, query: shapes.MenuDay) -> Answer[shapes.KitchenMenu]:
    """List a kitchen's dishes"""
    kitchen, day = open_kitchen(kitchen_id), query.day or current_shop().today
    dishes = [
        shapes.Dish(
            id=dish.uid,
            name=dish.title,
            description=dish.summary,
            image=image_url(next(iter(dish.pictures), None)),
            price=as_number(dish.offered[0].price, current_shop().currency),
            menu_type=MENU_TYPES[dish.menu or Menu.ON_DEMAND],
            is_main_course=dish.course is Course.MAIN,
            meal_window=(dish.only_window or "any").upper(),
            is_available=dish.offered[0].stock != 0
            and not serving_problem(kitchen, dish.id, dish.title, day)
            and any(kitchen.cooks(day, w) for w in MealWindow if dish.only_window in (None, w)),
            is_veg=kitchen.serving(dish.id).veg,
        )
        for dish in dishes_of(kitchen)
    ]
    return Answer(data=shapes.KitchenMenu(kitchen=_kitchen(kitchen), items=dishes))


@api.route("POST", "/api/orders", Who.CUSTOMER, status=201)
def place_meal_order(body: shapes.NewMealOrder) -> Answer[OneOrder]:
    """Order a meal

    For today unless `date` is given. One voucher pays for one main course.
    """
    dishes = {dish.uid: dish for dish in dishes_of(open_kitchen(body.kitchen_id))}
    selection = Selection(
        meal_day=body.day or current_shop().today,
        meal_window=MealWindow(body.meal_window.lower()),
        vouchers=body.voucher_count,
    )
    for index, wanted in enumerate(body.items):
        if (dish := dishes.get(wanted.menu_item_id)) is None:
            raise Invalid({f"items[{index}].menuItemId": "This kitchen has no such dish"})
        if body.voucher_count and dish.menu is not Menu.MEAL:
            raise ApiError(400, "Vouchers can only be used for MEAL_MENU orders")
        selection = selection.plus(dish.id, dish.offered[0].id, wanted.quantity)
    order = place(selection, _buyer(body), origin=Origin.API)
    return Answer(message="Order placed", data=one_order(order))


@api.route("GET", "/api/orders/<order_id>", Who.CUSTOMER)
def get_meal_order(order_id: str) -> Answer[OneOrder]:
    """Get an order for a meal or a meal plan"""
    return Answer(data=one_order(_own(order_id)))


@api.route("POST", "/api/orders/<order_id>/cancel", Who.CUSTOMER)
def cancel_meal_order(order_id: str, body: shapes.Reason) -> Answer[OneOrder]:
    """Cancel a meal before its cutoff

    Its vouchers are restored.
    """
    cancel_own_order(order := _own(order_id), by=caller(), reason=body.reason or "")
    return Answer(message="Order cancelled", data=one_order(order))


def open_kitchen(uid: str) -> Kitchen:
    if (kitchen := first(Kitchen, Kitchen.uid == uid, ~Kitchen.archived)) is None:
        raise ApiError(404, "Kitchen not found")
    return kitchen


def one_order(order: Order) -> OneOrder:
    money = partial(as_number, currency=order.currency)
    written = shapes.MealOrder(
        id=order.uid,
        order_number=order.number,
        status=order.status.upper(),
        kitchen_id=order.kitchen.uid if order.kitchen else None,
        day=order.meal_day,
        meal_window=order.meal_window.upper() if order.meal_window else None,
        items=[
            shapes.OrderedItem(
                name=line.title, quantity=int(line.quantity), total=money(line.total)
            )
            for line in order.items
        ],
        vouchers_used=order.vouchers,
        voucher_coverage=money(order.voucher_cover),
        total=money(order.total),
        amount_due=money(balance_of(order).due),
        currency=order.currency,
        order_url=shop_url(current_shop(), f"/orders/{order.token}"),
    )
    return OneOrder(order=written)


def _own(uid: str) -> Order:
    of_meals = Order.kind.in_([OrderKind.MEAL, OrderKind.MEAL_PLAN])
    if order := first(Order, Order.uid == uid, Order.customer_id == caller().id, of_meals):
        return order
    raise ApiError(404, "Order not found")


def _buyer(body: shapes.NewMealOrder) -> Buyer:
    known, to, country = Buyer.of(caller()), body.delivery_address, current_shop().country
    if not (phone := clean_phone(to.phone, country) if to.phone else known.phone):
        raise Invalid({"deliveryAddress.phone": "Required field missing"})
    name = one_line(to.name or known.name)
    address = Address(name, one_line(to.street), one_line(to.city), to.postal_code or "", country)
    return replace(known, name=name, phone=phone, address=address, note=body.note or "")


def _kitchen(kitchen: Kitchen) -> shapes.MealKitchen:
    return shapes.MealKitchen(
        id=kitchen.uid,
        name=kitchen.name,
        description=kitchen.description,
        zone_id=kitchen.zone.uid,
        zone_name=kitchen.zone.name,
        lunch_cutoff=f"{kitchen.lunch_cutoff:%H:%M}",
        dinner_cutoff=f"{kitchen.dinner_cutoff:%H:%M}",
        delivery_fee=as_number(kitchen.delivery_fee, current_shop().currency),
        lunch_delivery=kitchen.delivery_times(MealWindow.LUNCH),
        dinner_delivery=kitchen.delivery_times(MealWindow.DINNER),
        closed_weekdays=list(kitchen.closed_weekdays),
    )
