"""Renewing a supply, and the changes that its customer can make."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

from flask_babel import force_locale
from flask_babel import gettext as _

from shop.accounts.roles import Permission
from shop.attention.problems import report_problem
from shop.audit.log import Actor
from shop.carts.selection import MOST_LINES, MOST_UNITS
from shop.catalog.models import Variant
from shop.core import clock
from shop.core.contact import Address
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.orders.models import Order, Origin
from shop.orders.notices import log_order
from shop.orders.status import OrderStatus
from shop.orders.withdrawals import is_withdrawn_from
from shop.payments.providers import CASH
from shop.sales.placing.place import payment_deadline, place
from shop.sales.renewing.next_delivery import SACHETS_ON_SALE, has_lost_its_method, next_delivery
from shop.sales.renewing.notices import tell_of_renewal
from shop.sales.renewing.saved_cards import PAYABLE_FOR, open_renewal, schedule_charge
from shop.sales.settling.withdrawal import withdraw_order
from shop.sales.undoing.ended_supplies import withdraw_renewal
from shop.sales.undoing.meal_plans import NotRunning
from shop.shops.current import current_shop
from shop.shops.delivery import limits_delivery, reach_of
from shop.shops.places import Destination
from shop.subscriptions.models import Subscription, SubscriptionStatus, Supply, SupplyItem
from shop.subscriptions.notices import log_subscription, mail_subscriber
from shop.subscriptions.shop_days import days_after
from shop.subscriptions.supplies import schedule_delivery, skip_one, skips_to_undo

FURTHEST_DELIVERY = 366
_RETRY_AFTER = timedelta(days=1)


def renew_supply(subscription: Subscription) -> None:
    """Make the next order at today's prices. If it cannot be made, try again tomorrow."""
    supply = _supply_of(subscription)
    subscription.notice_at = None
    if open_renewal(subscription):
        return
    with force_locale(supply.language or current_shop().language):
        coming = next_delivery(subscription, supply)
        if coming.problem:
            _postpone(subscription, coming.problem)
            return
        order = place(
            coming.selection,
            coming.buyer,
            origin=Origin.RENEWAL,
            renews=subscription,
            announce=False,
        )
    _tell_what_is_left_out(subscription, order, coming.left_out)
    order.by_guest, subscription.problem = subscription.by_guest, ""
    if order.is_open:
        if order.provider != CASH.key:
            delivery = subscription.ends_at or clock.now()
            order.due_at = max(payment_deadline(), delivery + PAYABLE_FOR)
        if not schedule_charge(order, subscription):
            tell_of_renewal(order, "renewal_due", subscription_id=subscription.id)


def _tell_what_is_left_out(
    subscription: Subscription, order: Order, gone: list[SupplyItem]
) -> None:
    if gone:
        titles = ", ".join(item.title for item in gone)
        log_order(order, "renewal.shortened", note=titles)
        mail_subscriber(subscription, "renewal_shortened", titles=titles)
    for item in gone:
        report_problem(
            f"supply-item:{item.variant_id}",
            f"Supplies are renewing without {item.title}, which is no longer sold. "
            "Their customers are told.",
            path=f"/admin/variants/{item.variant_id}",
            needs=Permission.MANAGE_CATALOGUE,
        )


def _postpone(subscription: Subscription, problem: str) -> None:
    if problem != subscription.problem:
        log_subscription(subscription, "subscription.renewal_delayed", reason=problem)
        if not is_withdrawn_from(subscription.id):
            mail_subscriber(subscription, "renewal_delayed", reason=problem)
    subscription.problem, subscription.notice_at = problem, clock.now() + _RETRY_AFTER


@transaction()
def skip_delivery(subscription: Subscription, *, delivery: str, by: Actor | None) -> bool:
    """`delivery` is the ISO day that the customer saw, so that a double tap skips one."""
    ends_at = subscription.ends_at
    if ends_at is None or current_shop().day_of(ends_at).isoformat() != delivery:
        return False
    _change(subscription, "subscription.skipped", by)
    skip_one(subscription, _supply_of(subscription).term_days)
    return True


@transaction()
def undo_skip(subscription: Subscription, *, delivery: str, by: Actor | None) -> bool:
    """`delivery` is the ISO day of the skipped delivery, so that a double tap undoes one."""
    skipped = skips_to_undo(subscription)
    if not skipped or current_shop().day_of(skipped[-1]).isoformat() != delivery:
        return False
    _change(subscription, "subscription.skip_undone", by)
    subscription.supply = replace(_supply_of(subscription), skipped=tuple(skipped[:-1]))
    schedule_delivery(subscription, max(skipped[-1], clock.now()))
    return True


@transaction()
def move_delivery(subscription: Subscription, day: date, *, by: Actor | None) -> None:
    """The deliveries after it follow from the new day."""
    shop, ends_at = current_shop(), subscription.ends_at or clock.now()
    if shop.day_of(ends_at) == day:
        return
    if not 0 <= (day - shop.today).days <= FURTHEST_DELIVERY:
        raise Refusal(_("Choose a day from today on, within a year."), field="deliver_on")
    _change(subscription, "subscription.moved", by)
    subscription.supply = replace(_supply_of(subscription), skipped=())
    moved = days_after(ends_at, (day - shop.day_of(ends_at)).days)
    schedule_delivery(subscription, max(moved, clock.now()))


@transaction()
def change_items(
    subscription: Subscription, quantities: Mapping[int, int], *, by: Actor | None
) -> None:
    """By variant id. Zero takes one out, and one that is not named stays as it is."""
    supply = _supply_of(subscription)
    if not all(0 <= quantity <= MOST_UNITS for quantity in quantities.values()):
        raise Refusal(_("Choose a quantity from 1 to %(most)d.", most=MOST_UNITS))
    items = {item.variant_id: item for item in supply.items}
    for key in (key for key, quantity in quantities.items() if quantity and key not in items):
        if (new := db.session.scalars(SACHETS_ON_SALE.where(Variant.id == key)).first()) is None:
            raise Refusal(_("Choose one of the options that are for sale."))
        items[key] = SupplyItem(new.product_id, new.id, 0, new.product.title)
    changed = (
        replace(item, quantity=quantities.get(key, item.quantity)) for key, item in items.items()
    )
    if not (kept := tuple(item for item in changed if item.quantity)):
        raise Refusal(_("Keep at least one item, or cancel the supply."))
    if len(kept) > MOST_LINES:
        raise Refusal(_("A cart holds up to %(most)d different items.", most=MOST_LINES))
    _become(subscription, replace(supply, items=kept), by)


@transaction()
def retry_renewal(subscription: Subscription) -> None:
    """Staff have put right what held it up, and need not wait for tomorrow."""
    if subscription.problem and subscription.status is SubscriptionStatus.ACTIVE:
        renew_supply(subscription)


@transaction()
def pause_supply(subscription: Subscription, *, by: Actor | None) -> None:
    if subscription.status is not SubscriptionStatus.PAUSED:
        _change(subscription, "subscription.paused", by)
        subscription.status, subscription.paused_at = SubscriptionStatus.PAUSED, clock.now()


@transaction()
def resume_supply(subscription: Subscription, *, by: Actor | None) -> None:
    """The next delivery keeps its date, or is due now if that has passed."""
    if subscription.status is not SubscriptionStatus.ACTIVE:
        _change(subscription, "subscription.resumed", by)
        subscription.status, subscription.paused_at = SubscriptionStatus.ACTIVE, None
        schedule_delivery(subscription, max(subscription.ends_at or clock.now(), clock.now()))


@transaction()
def change_supply(
    subscription: Subscription,
    *,
    term_days: int,
    address: Address | None,
    by: Actor | None,
    shipping: str | None = None,
) -> None:
    """`shipping` is a method's id. A move never takes another method unasked."""
    supply = _supply_of(subscription)
    if term_days != supply.term_days and current_shop().supply_term(term_days) is None:
        raise Refusal(_("Choose one of the plans."), field="term_days")
    if address and limits_delivery() and not reach_of(Destination.of(address)).methods:
        raise Refusal(_("We do not deliver to that address."), field="country")
    changed = replace(
        supply,
        term_days=term_days,
        address=address or supply.address,
        shipping=shipping or supply.shipping,
    )
    goes_another_way = (changed.address, changed.shipping) != (supply.address, supply.shipping)
    if goes_another_way and has_lost_its_method(changed):
        if changed.address is None:
            raise Refusal(_("Enter a delivery address."), field="street")
        raise Refusal(_("Choose a way of delivery for this address."), field="shipping")
    _become(subscription, changed, by)


@transaction()
def cancel_supply(subscription: Subscription, reason: str = "", *, by: Actor | None) -> None:
    if subscription.status is SubscriptionStatus.CANCELLED:
        return
    withdraw_renewal(subscription, by=by)
    subscription.status, subscription.cancelled_at = SubscriptionStatus.CANCELLED, clock.now()
    subscription.cancellation_reason = reason
    log_subscription(subscription, "subscription.cancelled", by=by, reason=reason)
    mail_subscriber(subscription, "subscription_cancelled", refund=0)


def _become(subscription: Subscription, changed: Supply, by: Actor | None) -> None:
    if changed != subscription.supply:
        _change(subscription, "subscription.changed", by)
        subscription.supply = changed
        schedule_delivery(subscription, subscription.ends_at or clock.now())


def _change(subscription: Subscription, action: str, by: Actor | None) -> None:
    """An unpaid renewal was made on the old terms, so it is withdrawn."""
    if not subscription.is_running:
        raise NotRunning
    if renewal := open_renewal(subscription):
        if renewal.status is OrderStatus.IN_REVIEW:
            raise Refusal(
                _("Your payment for the next delivery is being checked. Try again after.")
            )
        if renewal.shipped_at:
            raise Refusal(_("Your next delivery is on its way. Try again once it has come."))
        withdraw_order(renewal, _("The supply was changed"), by=by)
    log_subscription(subscription, action, by=by)


def _supply_of(subscription: Subscription) -> Supply:
    if subscription.supply is None:
        raise NotRunning
    return subscription.supply
