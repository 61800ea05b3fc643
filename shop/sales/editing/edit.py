"""Editing an order until it is sent: by staff, and its address by its customer."""

from dataclasses import dataclass, replace

from flask_babel import gettext as _

from shop.attention.problems import report_problem
from shop.audit.log import Actor, events_of_order
from shop.core import clock
from shop.core.contact import Address
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import MAX_MINOR_UNITS
from shop.core.scope import one
from shop.core.transactions import transaction
from shop.orders.goods import follow_goods, still_to_send
from shop.orders.models import LineKind, Order, OrderKind, Origin
from shop.orders.notices import log_order, mail_about
from shop.orders.parcels import moved_address_key
from shop.orders.status import Fulfilment, OrderStatus
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import withdraw_attempts
from shop.payments.review_queue import open_claim
from shop.sales.editing.changes import Details, Edit
from shop.sales.editing.charges import (
    charge_delivery,
    charge_fee,
    follow_goods_rates,
    new_delivery,
)
from shop.sales.editing.difference import cancel_invoice, settle_difference
from shop.sales.editing.lines import change_goods, follow_country, real_changes
from shop.sales.fulfilling.sending import can_ship, pays_at_the_door
from shop.sales.placing.cash_terms import add_cash_fee, takes_cash_there
from shop.sales.quoting.meal_slot import cutoff_of
from shop.sales.settling.grants import supply_items
from shop.sales.settling.refund_records import require_undoubted
from shop.shops.delivery import is_pickup, name_of_method, reach_at
from shop.shops.formats import format_money
from shop.shops.places import Destination, fit
from shop.shops.selling_rules import ShippingMethod
from shop.subscriptions.models import Subscription, SupplyItem

MOST_CORRECTIONS = 5


@dataclass(frozen=True, slots=True)
class Outcome:
    changed: bool = False
    is_repriced: bool = False
    due: int = 0
    owed: int = 0


def can_edit(order: Order) -> bool:
    is_over = order.status in (OrderStatus.CANCELLED, OrderStatus.DRAFT)
    return not is_over and (
        order.fulfilment is Fulfilment.TO_SEND or (order.is_open and not order.goods)
    )


def can_reprice(order: Order) -> bool:
    """A meal's dishes hang on its vouchers, a plan is one thing, and a trade is its sender's."""
    return order.kind is OrderKind.GOODS and order.origin is not Origin.TRADE


def version_of(order: Order) -> str:
    return order.updated_at.isoformat()


@transaction()
def edit_order(
    order: Order,
    edit: Edit,
    *,
    by: Actor | None,
    version: str | None = None,
    agreed: int | None = None,
) -> Outcome:
    """`version` is that of the order on the form, and `agreed` the total that the form showed."""
    if not can_edit(order) or version not in (None, version_of(order)):
        raise Refusal(_("This order has changed meanwhile. Open it again."))
    before, details = Details.of(order), edit.details or Details.of(order)
    lines = real_changes(order, edit.lines)
    delivery = new_delivery(order, edit, details.address) if can_reprice(order) else None
    details = _fitted(order, details, delivery)
    country = details.address.country if details.address else order.country
    is_repriced = bool(lines or edit.added or delivery) or edit.fee is not None
    comes_to_the_door = bool(details.address and not order.address and pays_at_the_door(order))
    is_repriced |= can_reprice(order) and (country != order.country or comes_to_the_door)
    if not is_repriced and details == before:
        return Outcome()
    if is_repriced and not can_reprice(order):
        raise Refusal(_("Only the contact details and address of this order can be changed."))

    reason, was_due = _("The order was changed"), balance_of(order).due
    is_reprinted = is_repriced or replace(details, phone=before.phone, note=before.note) != before
    if order.paid_at and is_reprinted:
        cancel_invoice(order, reason)
    old_total, old_items = order.total, supply_items(order)
    order.name, order.email, order.phone = details.name, details.email, details.phone
    order.address, order.note = details.address, details.note
    if is_repriced:
        is_retaxed = bool(lines or edit.added) or country != order.country
        _move_to_country(order, country)
        change_goods(order, lines, edit)
        if is_retaxed:
            follow_goods_rates(order)
        if comes_to_the_door:
            add_cash_fee(order)
        _charge(order, delivery, edit.fee)
        _require_fit_to_reprice(order, old_total, agreed)
    owed = settle_difference(order, reason, by=by) if is_reprinted else 0
    _follow_with_supply(order, before, old_items, delivery)
    follow_goods(order)
    due = balance_of(order).due
    if due != was_due:
        withdraw_attempts(order)
    log_order(order, "order.changed", by=by, amount=order.total if is_repriced else None)
    if is_repriced or replace(details, note=before.note) != before:
        mail_about(order, "order_changed", due=due, owed=owed)
    return Outcome(True, order.total != old_total, due, owed)


def customer_may_correct(order: Order) -> bool:
    if not can_edit(order) or order.address is None or order.shipped_at:
        return False
    cutoff = cutoff_of(order)
    return order.status is not OrderStatus.EXPIRED and (cutoff is None or clock.now() < cutoff)


@transaction()
def correct_address(order: Order, address: Address, phone: str, *, by: Actor | None) -> None:
    """Only where the price, and the way to pay it, stay as they are."""
    changes = sum(event.action == "order.changed" for event in events_of_order(order.id))
    if not customer_may_correct(order) or changes >= MOST_CORRECTIONS:
        raise Refusal(_("This address can no longer be changed here. Please contact the shop."))
    old = order.address
    assert old
    if order.kind is OrderKind.GOODS and (missing := reach_at(address).missing):
        raise Refusal(_("Fill this in, so that we can deliver."), field=missing)
    name = address.name if old.name == order.name else order.name
    details = replace(Details.of(order), name=name, address=address, phone=phone)
    outcome = edit_order(order, Edit(details), by=by)
    # Nothing prices a trade again, so its total would stay wherever it went.
    has_left_its_area = order.origin is Origin.TRADE and (
        old.country != address.country or reach_at(old).methods != reach_at(address).methods
    )
    takes_no_cash = pays_at_the_door(order) and not takes_cash_there(order)
    if outcome.is_repriced or has_left_its_area or takes_no_cash:
        raise Refusal(_("Delivery to that address has other terms. Please contact the shop."))
    if outcome.changed and can_ship(order) and order.kind is OrderKind.GOODS:
        text = f"{order.label}: the customer changed the address. Print its label again."
        report_problem(moved_address_key(order), text, path=f"/admin/orders/{order.uid}")


def _fitted(order: Order, details: Details, delivery: ShippingMethod | None) -> Details:
    """A pickup drops its address. Whatever else is delivered must have one that it can reach."""
    stays_a_pickup = order.address is None and is_pickup(name_of_method(order.ships_by, None))
    if delivery.pickup if delivery else stays_a_pickup:
        return replace(details, address=None)
    if (to := details.address) is None:
        if order.address or delivery:
            raise Refusal(_("Enter a delivery address."), field="street")
    elif order.kitchen and to != order.address:
        in_zone = to.country == order.country and fit(order.kitchen.zone, Destination.of(to))
        if not in_zone:
            raise Refusal(_("%(name)s does not deliver to that address.", name=order.kitchen.name))
    return details


def _move_to_country(order: Order, country: str) -> None:
    if country != order.country:
        if order.shipped_at:
            raise Refusal(_("Part of it has been sent, so the rest stays in that country."))
        order.country = country
        follow_country(order)
        order.add_up()


def _charge(order: Order, delivery: ShippingMethod | None, fee: int | None) -> None:
    if delivery:
        charge_delivery(order, delivery)
    if delivery and delivery.pickup:
        charge_fee(order, 0)
    elif fee is not None:
        charge_fee(order, fee)
    order.add_up()
    if order.total > MAX_MINOR_UNITS:
        raise Refusal(_("This order is too large. Please split it."))
    db.session.flush()


def _require_fit_to_reprice(order: Order, old_total: int, agreed: int | None) -> None:
    if not still_to_send(order) and not order.shipped_at:
        raise Refusal(_("Nothing would be left of it. Cancel the order instead."))
    if order.term_days and not any(line.kind is LineKind.SUPPLY for line in order.lines):
        raise Refusal(_("That would end its supply. Cancel the order, and take a new one."))
    if order.total != old_total:
        require_undoubted(order)
        if open_claim(order):
            raise Refusal(_("A payment for this order is being checked, so its price must stay."))
    if agreed not in (None, order.total):
        total = format_money(order.total, order.currency)
        raise Refusal(_("It now comes to %(total)s. Check it, and save again.", total=total))


def _follow_with_supply(
    order: Order,
    before: Details,
    old_items: tuple[SupplyItem, ...],
    delivery: ShippingMethod | None,
) -> None:
    """A typo is mended for later deliveries too. Only the first order says what they hold."""
    if not (order.term_days and order.subscription_id):
        return
    subscription = one(Subscription, Subscription.id == order.subscription_id)
    if (supply := subscription.supply) is None:
        return
    is_first, old_address = order.has_started_supply, supply.address
    for name in ("name", "email", "phone", "address"):
        if getattr(supply, name) == getattr(before, name) and (is_first or getattr(order, name)):
            supply = replace(supply, **{name: getattr(order, name)})
    if is_first and supply.items == old_items:
        supply = replace(supply, items=supply_items(order))
    has_moved = supply.address != old_address
    is_out_of_reach = has_moved and not name_of_method(supply.shipping, supply.address)
    if delivery and (is_first or is_out_of_reach):
        supply = replace(supply, shipping=order.ships_by)
    subscription.supply = supply
