"""Which ways to pay fit an order that is already placed."""

from datetime import timedelta

from flask_babel import gettext as _

from shop.core import clock
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.scope import one
from shop.core.transactions import transaction
from shop.coupons.eligibility import payment_fault
from shop.coupons.models import Coupon
from shop.orders.models import Order
from shop.orders.status import OrderStatus
from shop.payments.balance import balance_of
from shop.payments.gateways.attempts import withdraw_attempts
from shop.payments.providers import CASH, Provider, enabled_providers, is_resold
from shop.sales.placing.cash_terms import follow_cash_terms, price_change, takes_cash_there
from shop.sales.placing.limits import require_room_to_revive
from shop.sales.placing.place import payment_deadline
from shop.sales.quoting.meal_slot import cutoff_of
from shop.sales.settling.holds import retake_holds

# After that its prices are stale, and only staff can bring it back.
REVIVABLE_FOR = timedelta(days=7)


def has_lapsed_for_good(order: Order) -> bool:
    expired_at = order.due_at if order.status is OrderStatus.EXPIRED else None
    return expired_at is not None and clock.now() > expired_at + REVIVABLE_FOR


def require_revivable(order: Order) -> None:
    if has_lapsed_for_good(order):
        raise Refusal(
            _("This order ended too long ago. Order again, or contact the shop if you have paid.")
        )
    require_room_to_revive(order)


def ways_to_pay(order: Order) -> list[Provider]:
    """Its price stays as agreed, so a coupon tied to one kind of payment limits the choice."""
    if is_resold(order.provider) or is_on_its_way_unpaid(order):
        return [provider for provider in enabled_providers() if provider.key == order.provider]
    coupon = one(Coupon, Coupon.id == order.coupon_id) if order.coupon_id else None
    due, is_handed_over = balance_of(order).due, bool(order.address or order.shipping_line)

    def fits(provider: Provider) -> bool:
        then_due = due + price_change(order, provider.key)
        if provider is CASH and provider.key != order.provider and not takes_cash_there(order):
            return False
        return (
            provider.suits(order.kind, order.currency, delivered=is_handed_over)
            and (then_due > 0 or not due)
            and not (
                provider.is_reseller or provider.amount_problem(Money(then_due, order.currency))
            )
            and not (coupon and payment_fault(coupon, provider))
        )

    return list(filter(fits, enabled_providers()))


def is_waiting_to_be_paid(order: Order) -> bool:
    return order.status in (OrderStatus.AWAITING_PAYMENT, OrderStatus.REJECTED)


def pays_by_link(order: Order) -> bool:
    """Its customer has something to pay from its page, and not only at the door."""
    return is_waiting_to_be_paid(order) and (order.awaits_advance or order.provider != CASH.key)


def may_turn_to_cash(order: Order) -> bool:
    is_other = is_waiting_to_be_paid(order) and order.provider != CASH.key
    return is_other and CASH in ways_to_pay(order)


def is_on_its_way_unpaid(order: Order) -> bool:
    """Cash on delivery, and shipped or being cooked. It must not start to expire now."""
    if order.provider != CASH.key:
        return False
    if (cutoff := cutoff_of(order)) and not order.shipped_at:
        return clock.now() >= cutoff
    return order.shipped_at is not None


@transaction()
def choose_provider(order: Order, key: str) -> None:
    """The order's own stays good after the shop turns it off: the money may be on its way."""
    if key == order.provider:
        return
    if key not in {provider.key for provider in ways_to_pay(order)}:
        raise Refusal(_("Choose one of the ways to pay."), field="provider")
    was_cash, order.provider = order.provider == CASH.key, key
    if was_cash or key == CASH.key:
        follow_cash_terms(order)
    if key == CASH.key and not order.awaits_advance:
        order.due_at = None
    elif was_cash and not balance_of(order).kept:
        order.due_at = order.due_at or payment_deadline(cutoff_of(order))
    withdraw_attempts(order)


@transaction()
def pay_by(order: Order, key: str) -> None:
    """The customer sets out to pay, so the order must hold what it is for."""
    if not is_waiting_to_be_paid(order) or not balance_of(order).due:
        raise Refusal(_("This order is not waiting for a payment."))
    choose_provider(order, key)
    retake_holds(order)
    order.move_to(OrderStatus.AWAITING_PAYMENT)
