"""Freezes a quote into an order and, in the same transaction, takes its holds."""

from collections.abc import Callable
from datetime import datetime, timedelta

from flask_babel import gettext as _
from sqlalchemy import insert
from sqlalchemy.orm.attributes import set_committed_value

from shop.accounts.models import User
from shop.accounts.profile import remember_address
from shop.carts.models import Cart
from shop.carts.selection import AS_MANY_AS_FIT, Selection
from shop.core import clock
from shop.core.contact import phone_as_stored
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import first
from shop.core.transactions import retry_when_stale, transaction
from shop.orders.models import AMOUNTS, Order, OrderKind, OrderLine, Origin
from shop.orders.notices import log_order, mail_about
from shop.orders.numbering import number_and_reference
from shop.orders.status import OrderStatus
from shop.payments.providers import CASH
from shop.sales.placing.limits import count_guest_order, require_room_for
from shop.sales.placing.order_lines import line_rows
from shop.sales.placing.ordered_together import key_after
from shop.sales.quoting.agreement import Agreement
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.obstacles import missing_of_address, obstacles
from shop.sales.quoting.plan_offer import plan_problem
from shop.sales.quoting.preview import Preview, preview
from shop.sales.settling.holds import take_holds
from shop.sales.settling.settle import settle
from shop.shops.current import current_shop
from shop.shops.formats import format_money, language
from shop.subscriptions.models import Subscription
from shop.vouchers.ledger import TooFewVouchers

# A meal ordered a minute before its cutoff still leaves time to pay.
_LEAST_TIME_TO_PAY = timedelta(minutes=30)


class PriceChanged(Refusal):
    def __init__(self, seen: Preview) -> None:
        total = format_money(seen.grand_total, seen.currency)
        super().__init__(
            _(
                "Your order has changed and now comes to %(total)s. Check it and confirm.",
                total=total,
            )
        )


def order_with_key(checkout_key: str | None) -> Order | None:
    return first(Order, Order.checkout_key == checkout_key) if checkout_key else None


@retry_when_stale
def place_cart(
    cart: Cart,
    buyer: Buyer,
    *,
    origin: Origin = Origin.STOREFRONT,
    agreed: str | None = None,
    checkout_key: str | None = None,
    change: Callable[[Selection], Selection] | None = None,
    save_address_of: User | None = None,
    visitor: str | None = None,
) -> Order:
    """`change` applies the last choices on the order form. The cart is emptied."""

    def place_and_empty() -> Order:
        if save_address_of and buyer.address:
            remember_address(save_address_of, buyer.address)
        if save_address_of and buyer.phone:
            save_address_of.phone = buyer.phone
        selection = change(cart.selection) if change else cart.selection
        seen = preview(selection, buyer)
        order = _place(seen, buyer, origin, agreed, checkout_key)
        for number, meal in enumerate(seen.other_meals):
            _confirm(_place(meal, buyer, origin, meal.fingerprint, key_after(checkout_key, number)))
        if visitor is not None and order.by_guest:
            count_guest_order(visitor)
        cart.selection = selection.emptied()
        _confirm(order)
        return order

    return _once(checkout_key, place_and_empty)


def place(
    selection: Selection,
    buyer: Buyer,
    *,
    origin: Origin = Origin.STOREFRONT,
    agreed: str | None = None,
    checkout_key: str | None = None,
    renews: Subscription | None = None,
    announce: bool = True,
    agreement: Agreement | None = None,
) -> Order:
    """`agreed` is the fingerprint of the preview that the customer saw.

    Without one, anything asked for that cannot be had is refused instead of left out.
    """

    def place_and_confirm() -> Order:
        seen = preview(selection, buyer, renews=renews, agreement=agreement)
        order = _place(seen, buyer, origin, agreed, checkout_key)
        _confirm(order, announce=announce)
        return order

    return _once(checkout_key, place_and_confirm)


def _once(checkout_key: str | None, placing: Callable[[], Order]) -> Order:
    """Whatever stops a form that was posted before, the answer is the order that it made."""
    try:
        with transaction():
            return placing()
    except Refusal:
        if order := order_with_key(checkout_key):
            return order
        raise


def payment_deadline(cutoff: datetime | None = None) -> datetime:
    usual = clock.now() + timedelta(hours=current_shop().hours_to_pay)
    return max(min(usual, cutoff), clock.now() + _LEAST_TIME_TO_PAY) if cutoff else usual


def needs_call(kind: OrderKind, origin: Origin) -> bool:
    """Whether a cash order waits for staff to ring. Not one that they took, nor a renewal."""
    is_own = kind is OrderKind.GOODS and origin in (Origin.STOREFRONT, Origin.API)
    return is_own and current_shop().cash_terms.confirm_by_phone


def _place(
    seen: Preview, buyer: Buyer, origin: Origin, agreed: str | None, checkout_key: str | None
) -> Order:
    _require_placeable(seen, buyer, agreed)
    order = _order(seen, buyer, origin)
    require_room_for(order, seen.coupon)
    order.checkout_key = checkout_key
    order.number, order.reference = number_and_reference(checkout_key)
    db.session.add(order)
    db.session.flush()
    rows = [row | {"order_id": order.id} for row in line_rows(seen)]
    inserted = insert(OrderLine).returning(OrderLine).execution_options(render_nulls=True)
    lines = sorted(db.session.scalars(inserted, rows), key=lambda line: line.id)
    set_committed_value(order, "lines", lines)
    take_holds(order)
    log_order(order, "order.placed")
    return order


def _confirm(order: Order, *, announce: bool = True) -> None:
    if not order.total:
        settle(order, None, announce=order.origin is not Origin.STANDING)
    elif announce:
        mail_about(order, "order_placed")


def _require_placeable(seen: Preview, buyer: Buyer, agreed: str | None) -> None:
    for obstacle in obstacles(seen):
        raise obstacle
    if seen.plan and (problem := plan_problem(seen.plan.snapshot, buyer.customer_id)):
        raise problem
    if seen.needs_address and buyer.address is None:
        raise Refusal(_("Enter a delivery address."), field="street")
    # An app that was written before the shop had areas sends no district, and gets the usual price.
    may_guess = agreed is None and not seen.meal and seen.shipping_method
    if (missing := missing_of_address(seen)) and not may_guess:
        raise Refusal(_("Fill this in, so that we can deliver."), field=missing)
    if agreed is not None:
        if agreed != seen.fingerprint:
            raise PriceChanged(seen)
    elif seen.coupon_refusal:
        raise seen.coupon_refusal
    elif seen.meal and seen.meal.balance < seen.selection.vouchers < AS_MANY_AS_FIT:
        raise TooFewVouchers


def _order(seen: Preview, buyer: Buyer, origin: Origin) -> Order:
    meal, is_cash = seen.meal, seen.provider is CASH
    # A renewal is invoiced to the business that the subscription was.
    business = (seen.renews and first(Order, Order.subscription_id == seen.renews.id)) or buyer
    return Order(
        kind=seen.kind,
        origin=origin,
        status=OrderStatus.AWAITING_PAYMENT,
        customer_id=buyer.customer_id,
        by_guest=buyer.customer_id is None,
        email=buyer.email,
        name=buyer.name,
        phone=phone_as_stored(buyer.phone, seen.country),
        address=None if seen.is_picked_up else buyer.address,
        billing_address=buyer.billing_address,
        company=business.company,
        tax_number=business.tax_number,
        note=buyer.note,
        language=buyer.language or (language() if origin is not Origin.API else None),
        country=seen.country,
        currency=seen.currency,
        tax_included=seen.quote.tax_included,
        shipping=seen.quote.shipping,
        shipping_id=seen.shipping_id,
        provider=seen.provider.key if seen.provider and seen.quote.total else "",
        coupon_code=seen.coupon_code,
        coupon_id=seen.coupon.id if seen.coupon else None,
        coupon_carried=seen.coupon_carried,
        term_days=seen.term.days if seen.term else None,
        plan_id=seen.plan.plan.id if seen.plan else None,
        plan=seen.plan.snapshot if seen.plan else None,
        subscription_id=seen.renews.id if seen.renews else None,
        kitchen_id=meal.kitchen.id if meal else None,
        meal_day=meal.day if meal else None,
        meal_window=meal.window if meal else None,
        advance=seen.advance,
        awaits_advance=bool(seen.advance),
        awaits_call=is_cash and bool(seen.quote.total) and needs_call(seen.kind, origin),
        due_at=None
        if is_cash and not seen.advance
        else payment_deadline(meal.cutoff if meal else None),
        **{name: getattr(seen.quote, name) for name in AMOUNTS},
    )
