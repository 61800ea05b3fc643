"""Buying a plan in one step, with a payment id that nobody has checked."""

from dataclasses import replace

from shop.carts.selection import Selection
from shop.core.money import Money
from shop.core.transactions import transaction
from shop.orders.models import Order, Origin
from shop.payments.providers import TEST_PROVIDER, enabled_transfers
from shop.sales.paying.claims import Transfer, place_with_claim
from shop.sales.placing.place import place
from shop.sales.quoting.buyer import Buyer
from shop.sales.settling.settle import Receipt, settle
from shop.shops.current import current_shop


def transfer_provider(preferred: str = "") -> str:
    """That way to pay if the shop takes it by transfer, or else the first that it does."""
    keys = [provider.key for provider in enabled_transfers()]
    return preferred if preferred in keys else next(iter(keys), "")


@transaction()
def purchase_plan(selection: Selection, buyer: Buyer, payment_id: str, method: str) -> Order:
    """Paid at once only where test payments are on. Elsewhere the id is a claim for review."""
    if current_shop().test_payments:
        tested = replace(selection, provider=TEST_PROVIDER.key)
        order = place(tested, buyer, origin=Origin.API, announce=False)
        if order.total:
            # Test clients all send the same id, so the payment is booked under one of its own.
            amount, said = Money(order.total, order.currency), f"{method} {payment_id}".strip()
            settle(order, Receipt(TEST_PROVIDER.key, f"test_{order.uid}", amount, said))
        return order
    selection = replace(selection, provider=transfer_provider(method.lower()))
    if not payment_id:
        return place(selection, buyer, origin=Origin.API)
    return place_with_claim(selection, buyer, Transfer(selection.provider, payment_id, note=method))
