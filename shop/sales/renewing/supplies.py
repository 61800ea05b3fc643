"""Renewing a supply, and the changes that its customer can make."""

from dataclasses import replace
from datetime import timedelta

from flask_babel import force_locale
from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.carts.selection import Selection
from shop.core import clock
from shop.core.contact import Address
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.orders.models import Origin
from shop.orders.notices import mail_about
from shop.orders.status import OrderStatus
from shop.payments.providers import CASH
from shop.sales.placing.place import payment_deadline, place
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.obstacles import obstacles
from shop.sales.quoting.preview import preview
from shop.sales.renewing.saved_cards import PAYABLE_FOR, open_renewal, saved_card, schedule_charge
from shop.sales.settling.withdrawal import withdraw_order
from shop.sales.undoing.meal_plans import NotRunning
from shop.shops.current import current_shop
from shop.shops.delivery import limits_delivery, reach_of
from shop.shops.places import Destination
from shop.subscriptions.models import Subscription, SubscriptionStatus, Supply
from shop.subscriptions.notices import log_subscription, mail_subscriber
from shop.subscriptions.shop_days import days_after
from shop.subscriptions.supplies import schedule_delivery

_RETRY_AFTER = timedelta(days=1)


def renew_supply(subscription: Subscription) -> None:
    """Make the next order at today's prices. If it cannot be made, try again tomorrow."""
    supply = _supply_of(subscription)
    subscription.notice_at = None
    if open_renewal(subscription):
        return
    provider = card.provider if (card := saved_card(subscription)) else supply.provider
    selection = Selection(term_days=supply.term_days, shipping=supply.shipping, provider=provider)
    for item in supply.items:
        selection = selection.plus(item.product_id, item.variant_id, item.quantity)
    email = subscription.customer.email if subscription.customer else supply.email
    buyer = Buyer(subscription.customer_id, email, supply.name, supply.phone, supply.address)
    with force_locale(supply.language or current_shop().language):
        seen = preview(selection, buyer, renews=subscription)
        if obstacle := next(obstacles(seen), None):
            _postpone(subscription, obstacle.message)
            return
        if seen.needs_address and supply.address is None:
            _postpone(subscription, _("Enter a delivery address."))
            return
        order = place(selection, buyer, origin=Origin.RENEWAL, renews=subscription, announce=False)
    order.by_guest = subscription.by_guest
    if order.is_open:
        subscription.problem = ""
        if order.provider != CASH.key:
            delivery = subscription.ends_at or clock.now()
            order.due_at = max(payment_deadline(), delivery + PAYABLE_FOR)
        if not schedule_charge(order, subscription):
            mail_about(order, "renewal_due", subscription_id=subscription.id)


def _postpone(subscription: Subscription, problem: str) -> None:
    if problem != subscription.problem:
        log_subscription(subscription, "subscription.renewal_delayed", reason=problem)
        mail_subscriber(subscription, "renewal_delayed", reason=problem)
    subscription.problem, subscription.notice_at = problem, clock.now() + _RETRY_AFTER


@transaction()
def skip_delivery(subscription: Subscription, *, delivery: str, by: Actor | None) -> bool:
    """`delivery` is the ISO day that the customer saw, so that a double tap skips one."""
    ends_at = subscription.ends_at
    if ends_at is None or current_shop().day_of(ends_at).isoformat() != delivery:
        return False
    _change(subscription, "subscription.skipped", by)
    schedule_delivery(subscription, days_after(ends_at, _supply_of(subscription).term_days))
    return True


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
    subscription: Subscription, *, term_days: int, address: Address | None, by: Actor | None
) -> None:
    shop, supply = current_shop(), _supply_of(subscription)
    if shop.supply_term(term_days) is None:
        raise Refusal(_("Choose one of the plans."), field="term_days")
    if address and limits_delivery() and not reach_of(Destination.of(address)).method(""):
        raise Refusal(_("We do not deliver to that address."), field="country")
    changed = replace(supply, term_days=term_days, address=address or supply.address)
    if changed != supply:
        _change(subscription, "subscription.changed", by)
        subscription.supply = changed
        schedule_delivery(subscription, subscription.ends_at or clock.now())


@transaction()
def cancel_supply(subscription: Subscription, reason: str = "", *, by: Actor | None) -> None:
    """A renewal that has shipped, or whose payment is being checked, goes ahead alone."""
    if subscription.status is SubscriptionStatus.CANCELLED:
        return
    renewal = open_renewal(subscription)
    if renewal and renewal.status is not OrderStatus.IN_REVIEW and not renewal.shipped_at:
        withdraw_order(renewal, _("The supply was cancelled"), by=by)
    subscription.status, subscription.cancelled_at = SubscriptionStatus.CANCELLED, clock.now()
    subscription.cancellation_reason = reason
    log_subscription(subscription, "subscription.cancelled", by=by, reason=reason)
    mail_subscriber(subscription, "subscription_cancelled", refund=0)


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
