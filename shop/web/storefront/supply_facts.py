"""What a supply's page shows, to its customer and to staff."""

from typing import Any

from shop.core.scope import every
from shop.orders.models import Order
from shop.payments.gateways.mandates import mandate_of
from shop.sales.renewing.next_delivery import next_delivery
from shop.sales.renewing.saved_cards import open_renewal
from shop.subscriptions.models import Subscription, Supply
from shop.subscriptions.supplies import skips_to_undo


def supply_facts(subscription: Subscription, supply: Supply) -> dict[str, Any]:
    return {
        "subscription": subscription,
        "coming": next_delivery(subscription, supply) if subscription.is_running else None,
        "skipped": skips_to_undo(subscription),
        "renewal": open_renewal(subscription),
        "mandate": mandate_of(subscription),
        "orders": every(Order, Order.subscription_id == subscription.id, order_by=Order.id.desc()),
    }
