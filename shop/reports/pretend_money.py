"""Telling test payments, in which no money moved, from real ones."""

from sqlalchemy import ColumnElement, SQLColumnExpression, select
from sqlalchemy.orm import aliased

from shop.payments.models import Payment
from shop.payments.providers import TEST_PROVIDER

IS_TEST_PAYMENT = Payment.provider == TEST_PROVIDER.key


def paid_by_test(order_id: SQLColumnExpression[int]) -> ColumnElement[bool]:
    payment = aliased(Payment)
    is_test = payment.provider == TEST_PROVIDER.key
    return select(payment.id).where(payment.order_id == order_id, is_test).exists()
