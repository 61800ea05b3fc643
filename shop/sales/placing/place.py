"""Freezes a quote into an order and, in the same transaction, takes its holds."""

from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from flask_babel import gettext as _
from sqlalchemy import insert
from sqlalchemy.orm.attributes import set_committed_value

from shop.accounts.models import User
from shop.accounts.profile import remember_address
from shop.carts.models import Cart
from shop.carts.selection import AS_MANY_AS_FIT, Selection
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import first
from shop.core.transactions import retry_when_stale, transaction
from shop.orders.models import AMOUNTS, LineKind, Order, OrderLine, Origin
from shop.orders.notices import log_order, mail_about
from shop.orders.numbering import number_and_reference
from shop.orders.status import OrderStatus
from shop.payments.providers import CASH
from shop.pricing.quote import QuoteLine
from shop.sales.placing.limits import count_guest_order, require_room_for
from shop.sales.placing.ordered_together import key_after
from shop.sales.quoting.agreement import Agreement
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.lines import Line
from shop.sales.quoting.obstacles import obstacles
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
    rows = [row | {"order_id": order.id} for row in _line_rows(seen)]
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
    if agreed is not None:
        if agreed != seen.fingerprint:
            raise PriceChanged(seen)
    elif seen.coupon_refusal:
        raise seen.coupon_refusal
    elif seen.meal and seen.meal.balance < seen.selection.vouchers < AS_MANY_AS_FIT:
        raise TooFewVouchers


def _order(seen: Preview, buyer: Buyer, origin: Origin) -> Order:
    meal = seen.meal
    return Order(
        kind=seen.kind,
        origin=origin,
        status=OrderStatus.AWAITING_PAYMENT,
        customer_id=buyer.customer_id,
        by_guest=buyer.customer_id is None,
        email=buyer.email,
        name=buyer.name,
        phone=buyer.phone,
        address=buyer.address,
        billing_address=buyer.billing_address,
        note=buyer.note,
        language=language() if origin is not Origin.API else None,
        country=seen.country,
        currency=seen.currency,
        tax_included=seen.quote.tax_included,
        shipping=seen.quote.shipping,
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
        due_at=None if seen.provider is CASH else payment_deadline(meal.cutoff if meal else None),
        **{name: getattr(seen.quote, name) for name in AMOUNTS},
    )


def _line_rows(seen: Preview) -> list[dict[str, Any]]:
    """Plain rows with the same keys, which go in as one statement."""
    rows = [
        _row(_kind_of(line), line.title, priced)
        | {
            "product_id": line.item.product_id,
            "variant_id": line.choice.variant_id if line.choice else None,
            "label": line.label,
            "sku": line.sku,
            "picture": line.picture,
            "quantity": Decimal(line.item.quantity),
            "stock_units": 0 if line.stock is None else seen.stock_units(line),
        }
        for line, priced in zip(seen.lines, seen.quote.lines, strict=True)
    ]
    if seen.shipping_method and seen.quote.shipping_line:
        rows.append(_row(LineKind.SHIPPING, seen.shipping_method.name, seen.quote.shipping_line))
    return rows


def _row(kind: LineKind, title: str, priced: QuoteLine) -> dict[str, Any]:
    return {
        "kind": kind,
        "title": title,
        "product_id": None,
        "variant_id": None,
        "label": "",
        "sku": "",
        "picture": None,
        "quantity": Decimal(1),
        "stock_units": 0,
        **{name: getattr(priced, name) for name in (*AMOUNTS, "unit_price", "tax_percent")},
    }


def _kind_of(line: Line) -> LineKind:
    if line.item.plan_id:
        return LineKind.PLAN
    return LineKind.SUPPLY if line.item.is_supply else LineKind.ITEM
