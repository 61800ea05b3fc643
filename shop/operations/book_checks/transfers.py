"""Each transfer against the one payment that it made."""

from collections.abc import Iterator

from sqlalchemy import func, or_, select
from sqlalchemy.orm import aliased

from shop.operations.book_checks.statements import Check, orders_where
from shop.orders.models import Order
from shop.payments.models import Payment
from shop.payments.providers import PROVIDERS, TEST_PROVIDER
from shop.transfers.arrivals import SHORTEST_DISTINCTIVE, Reason
from shop.transfers.models import UNPROVEN, Credit, CreditKey, CreditStatus


def checks() -> Iterator[Check]:
    recorded = [
        key
        for key, provider in PROVIDERS.items()
        if (provider.is_transfer or provider.is_gateway) and provider is not TEST_PROVIDER
    ]
    stands = (Payment.order_id == Order.id) & Payment.voided_at.is_(None)
    stands &= Payment.provider.in_(recorded)
    under_its_id = (
        select(Credit.id)
        .join(Credit.keys)
        .where(CreditKey.shop_id == Payment.shop_id, CreditKey.key == Payment.key)
    )
    booked = under_its_id.where(Credit.payment_id.is_not(None))
    yield (
        "Order {} has a payment whose transfer is not on record.",
        orders_where(stands, ~booked.exists()),
    )

    its_record = Credit.payment_id == Payment.id
    yield (
        "Order {} has a transfer tied to a payment that was undone, or is another order's.",
        orders_where(
            Order.id == Payment.order_id,
            its_record,
            Payment.voided_at.is_not(None) | Credit.order_id.is_distinct_from(Payment.order_id),
        ),
    )
    unquestioned = (Credit.status == CreditStatus.MATCHED) & Credit.accepted.is_(None)
    differs = (Credit.amount != Payment.amount) | (Credit.currency != Payment.currency)
    came_otherwise = under_its_id.where(
        Credit.provider == Payment.provider,
        Credit.payment_id.is_(None),
        Credit.reason.is_distinct_from(Reason.CONFLICT),
        Credit.status == CreditStatus.WAITING,
    )
    yield (
        "Order {} has a payment that differs from the transfer behind it.",
        orders_where(
            stands,
            or_(
                select(Credit.id).where(its_record, unquestioned, differs).exists(),
                came_otherwise.where(differs).exists(),
            ),
        ),
    )
    yield (
        "The amount of transfer {} has been altered.",
        select(CreditKey.key)
        .join(Credit, Credit.id == CreditKey.credit_id)
        .where(CreditKey.amount != Credit.amount),
    )

    # Staff may approve one id in two wallets, until evidence shows that there was one transfer.
    other, others_key = aliased(Payment), aliased(CreditKey)
    also_pays = (
        select(other.id)
        .join(others_key, (others_key.shop_id == other.shop_id) & (others_key.key == other.key))
        .where(others_key.credit_id == Credit.id, other.id != Payment.id)
        .where(other.provider.in_(recorded), other.voided_at.is_(None))
        .where(other.amount == Payment.amount, func.length(other.key) >= SHORTEST_DISTINCTIVE)
    )
    yield (
        "The transfer that paid order {} has paid a second time.",
        orders_where(stands, its_record, unquestioned, ~UNPROVEN, also_pays.exists()),
    )
