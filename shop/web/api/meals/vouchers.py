from sqlalchemy.orm import selectinload

from shop.catalog.kitchens import MealWindow, Menu
from shop.core.paging import count_of, page_of
from shop.orders.models import Order
from shop.sales.quoting.meal_slot import meal_slot
from shop.shops.current import current_shop
from shop.vouchers.models import Voucher, VoucherStatus
from shop.vouchers.wallet import vouchers_of, wallet_summary
from shop.web.api.callers import Who, caller
from shop.web.api.dialects import MEALS, Invalid
from shop.web.api.meals import shapes
from shop.web.api.meals.orders import MENU_TYPES, open_kitchen
from shop.web.api.meals.shapes import Answer, Eligibility
from shop.web.api.routes import Api

api = Api("vouchers", MEALS)


@api.route("GET", "/api/vouchers/my-vouchers", Who.CUSTOMER)
def my_vouchers(query: shapes.VoucherFilter) -> Answer[shapes.MyVouchers]:
    """List the customer's vouchers

    Restored vouchers can be spent, so they also count as available.
    """
    status = VoucherStatus(query.status.lower()) if query.status else None
    wanted, summary = vouchers_of(caller().id, status), wallet_summary(caller().id)
    loaded = wanted.options(
        selectinload(Voucher.subscription), selectinload(Voucher.order).joinedload(Order.kitchen)
    )
    counts = {each.value: summary.count(each) for each in VoucherStatus}
    data = shapes.MyVouchers(
        vouchers=[_voucher(each) for each in page_of(loaded, query.page, query.size).rows],
        summary=shapes.VoucherCounts(total=summary.total, **counts),
        pagination=query.among(count_of(wanted)),
    )
    return Answer(data=data)


@api.route("POST", "/api/vouchers/check-eligibility", Who.CUSTOMER, preview=True)
def check_eligibility(body: shapes.EligibilityQuestion) -> Answer[Eligibility]:
    """Ask whether vouchers can pay for an order

    For today, in shop time, unless `date` is given.
    """
    kitchen = open_kitchen(body.kitchen_id)
    if body.menu_type != MENU_TYPES[Menu.MEAL]:
        wrong_menu = Eligibility(
            can_use_voucher=False,
            available_vouchers=wallet_summary(caller().id).spendable,
            max_redeemable=0,
            reason="Vouchers can only be used for MEAL_MENU orders",
        )
        return Answer(data=wrong_menu)
    if (window := body.meal_window) is None:
        raise Invalid({"mealWindow": "Required field missing"})
    day = body.day or current_shop().today
    slot = meal_slot(kitchen.id, Menu.MEAL, day, MealWindow(window.lower()), caller().id)
    if slot.is_open:
        message = f"{window} orders open until {slot.cutoff_time}"
        reason = None if slot.balance else "No vouchers available"
        if not (kitchen.cooks(day, slot.window) and slot.benefits.admit_to(kitchen)):
            reason = str(slot.problem())
    else:
        message = f"{window} ordering closed. Cutoff was {slot.cutoff_time}."
        reason = "Cutoff time has passed"
    data = Eligibility(
        can_use_voucher=reason is None,
        available_vouchers=slot.balance,
        max_redeemable=0 if reason else slot.most_vouchers,
        cutoff_info=shapes.Cutoff(
            is_past_cutoff=not slot.is_open, cutoff_time=slot.cutoff_time, message=message
        ),
        reason=reason,
    )
    return Answer(data=data)


def _voucher(voucher: Voucher) -> shapes.MealVoucher:
    order = voucher.order
    return shapes.MealVoucher(
        id=voucher.uid,
        voucher_code=voucher.code,
        user_id=caller().uid,
        subscription_id=voucher.subscription.uid,
        meal_type=(voucher.meal_window or "any").upper(),
        issued_date=voucher.issued_at,
        expiry_date=voucher.expires_at,
        status=voucher.status_now.upper(),
        redeemed_at=voucher.redeemed_at if order else None,
        redeemed_order_id=order.uid if order else None,
        redeemed_kitchen_id=order.kitchen.uid if order and order.kitchen else None,
        redeemed_meal_window=order.meal_window.upper() if order and order.meal_window else None,
        restored_at=voucher.restored_at,
        restoration_reason=voucher.restoration_reason or None,
    )
