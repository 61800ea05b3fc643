"""Renewals that charge a saved card. When a charge fails, the customer gets the pay link."""

from dataclasses import replace
from datetime import datetime, timedelta

from flask_babel import force_locale
from flask_babel import gettext as _

from shop.audit.log import Actor
from shop.carts.selection import PlanChoice, Selection
from shop.core import clock
from shop.core.db import db
from shop.core.money import Money
from shop.core.scope import every, first
from shop.core.transactions import transaction
from shop.orders.models import Order, Origin
from shop.orders.notices import log_order
from shop.orders.status import UNDECIDED, OrderStatus
from shop.orders.withdrawals import is_withdrawn_from
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import Attempt, Flow, withdraw_attempts
from shop.payments.gateways.interface import GatewayDown, GatewayRefused, KeysRefused
from shop.payments.gateways.mandates import Mandate, mandate_of
from shop.payments.providers import PROVIDERS, enabled_providers
from shop.sales.paying.online_payment import confirm_attempt, open_at_gateway
from shop.sales.placing.place import payment_deadline, place
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.obstacles import obstacles
from shop.sales.quoting.plan_offer import PlanUnavailable
from shop.sales.quoting.preview import preview
from shop.sales.renewing.notices import tell_of_renewal
from shop.sales.settling.withdrawal import withdraw_order
from shop.shops.current import current_shop
from shop.subscriptions.models import Subscription, SubscriptionKind, SubscriptionStatus
from shop.subscriptions.notices import log_subscription

# A membership is charged before it ends, so that a decline leaves time to pay another way.
_MEMBERSHIP_LEAD = timedelta(days=1)
# How long after its date a renewal can still be paid.
PAYABLE_FOR = timedelta(days=7)
_TRIES_TO_START = 5


def open_renewal(subscription: Subscription) -> Order | None:
    renewals = (Order.subscription_id == subscription.id) & (Order.origin == Origin.RENEWAL)
    return first(Order, renewals, Order.status.in_(UNDECIDED))


def saved_card(subscription: Subscription) -> Mandate | None:
    mandate = mandate_of(subscription)
    provider = mandate and PROVIDERS[mandate.provider]
    return (
        mandate if provider and provider.saves_cards and provider in enabled_providers() else None
    )


def schedule_charge(order: Order, subscription: Subscription) -> bool:
    """Tell the customer now, and charge on the day. False when there is no card to charge."""
    card, amount = saved_card(subscription), Money(order.total, order.currency)
    if not card or card.provider != order.provider:
        return False
    if PROVIDERS[card.provider].amount_problem(amount):
        return False
    charge_at = max(_charge_time(subscription), clock.now())
    db.session.add(
        Attempt(
            provider=card.provider,
            order=order,
            flow=Flow.MANDATE,
            mandate=card,
            amount=order.total,
            currency=order.currency,
            check_at=charge_at,
        )
    )
    facts = {"card": card.label, "ends_at": charge_at.isoformat()}
    tell_of_renewal(order, "card_will_be_charged", subscription_id=subscription.id, **facts)
    return True


def renew_by_card(membership: Subscription) -> bool:
    """Order the next term at today's price. False when the member has to renew by hand."""
    card, plan = saved_card(membership), membership.plan
    if not (card and plan and membership.ends_at) or is_withdrawn_from(membership.id):
        return False
    if stale := open_renewal(membership):
        if stale.status is OrderStatus.IN_REVIEW:
            return False
        withdraw_order(stale, _("The plan was renewed another way"), by=None)
    choice = PlanChoice(plan.plan_id, plan.interval)
    selection = Selection(plan=choice, country=card.order.country, provider=card.provider)
    buyer = replace(
        Buyer.of(membership.customer), company=card.order.company, tax_number=card.order.tax_number
    )
    with force_locale(card.order.language or current_shop().language):
        try:
            seen = preview(selection, buyer)
        except PlanUnavailable:
            return False
        if any(obstacles(seen)) or not seen.provider or seen.provider.key != card.provider:
            return False
        order = place(selection, buyer, origin=Origin.RENEWAL, announce=False)
    if order.is_open:
        order.due_at = max(payment_deadline(), membership.ends_at + PAYABLE_FOR)
        schedule_charge(order, membership)
    return True


def charge_card(attempt: Attempt) -> None:
    """The payment is made first and charged after, so a lost answer never charges twice."""
    if not attempt.approved and not _approve(attempt):
        return
    if attempt.reference is None:
        try:
            open_at_gateway(attempt)
        except KeysRefused:
            raise
        except GatewayDown as error:
            if not isinstance(error, GatewayRefused) and attempt.tries < _TRIES_TO_START:
                raise
            _send_pay_link(attempt)
            return
    if not confirm_attempt(attempt) and not attempt.in_doubt:
        _send_pay_link(attempt)


@transaction()
def stop_renewing(subscription: Subscription, *, by: Actor | None) -> None:
    """What has been paid for stays. A supply goes on, by pay link."""
    if (mandate := mandate_of(subscription)) is None:
        return
    mandate.stop()
    log_subscription(subscription, "subscription.renewals_stopped", by=by)
    renewal = open_renewal(subscription)
    if renewal is None or renewal.status is OrderStatus.IN_REVIEW:
        return
    if subscription.kind is SubscriptionKind.MEMBERSHIP:
        withdraw_order(renewal, _("Automatic renewal was turned off"), by=by)
    elif every(Attempt, Attempt.order_id == renewal.id, Attempt.mandate_id == mandate.id):
        withdraw_attempts(renewal)
        tell_of_renewal(renewal, "renewal_due", subscription_id=subscription.id)


def _charge_time(subscription: Subscription) -> datetime:
    ends_at = subscription.ends_at or clock.now()
    is_supply = subscription.kind is SubscriptionKind.SUPPLY
    return ends_at if is_supply else ends_at - _MEMBERSHIP_LEAD


@transaction()
def _approve(attempt: Attempt) -> bool:
    """Days have passed since it was scheduled, so everything is checked again."""
    order, card = attempt.order, attempt.mandate
    held = first(Subscription, Subscription.id == order.subscription_id)
    waiting = order.status is OrderStatus.AWAITING_PAYMENT
    if attempt.withdrawn or not waiting or balance_of(order).due != attempt.amount:
        attempt.close()
    elif not held or held.status is not SubscriptionStatus.ACTIVE or not held.ends_at:
        attempt.close()
        withdraw_order(order, _("The plan has ended or changed"), by=None)
    elif _charge_time(held) > clock.now():
        attempt.close()
        withdraw_order(order, _("The plan was renewed another way"), by=None)
    elif is_withdrawn_from(held.id):
        attempt.close()
        withdraw_order(
            order, _("Nothing is renewed until the shop has dealt with the withdrawal."), by=None
        )
        held.notice_at = clock.now()
    elif saved_card(held) is not card:
        _send_pay_link(attempt)
    else:
        attempt.approved = True
    return attempt.approved


@transaction()
def _send_pay_link(attempt: Attempt) -> None:
    if attempt.withdrawn:
        return
    attempt.withdrawn = attempt.declined = True
    attempt.check_now()
    if attempt.order.is_open:
        log_order(attempt.order, "renewal.not_charged")
        tell_of_renewal(attempt.order, "card_not_charged")
