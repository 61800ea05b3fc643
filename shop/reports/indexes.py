"""Indexes that only reports need. They keep a report from reading a shop's whole history."""

from sqlalchemy import Index

from shop.accounts.models import User
from shop.catalog.models import Product, Variant
from shop.orders.invoices import Invoice
from shop.orders.models import Order
from shop.outbox.models import Message
from shop.payments.models import Claim, Payment, Refund
from shop.subscriptions.models import Subscription

# Every query names the shop. Offered one index on the shop and one on the parent, SQLite may take
# the shop's and read all its rows; an index on both always wins.
Index("payments_of_order", Payment.shop_id, Payment.order_id)
Index("refunds_of_order", Refund.shop_id, Refund.order_id)
Index("invoices_of_order", Invoice.shop_id, Invoice.order_id)
Index("orders_of_customer", Order.shop_id, Order.customer_id)
Index("variants_of_product", Variant.shop_id, Variant.product_id)

Index("users_in_order", User.shop_id, User.id)
Index("goods_in_order", Product.shop_id, Product.kitchen_id, Product.id)
Index("invoices_in_order", Invoice.shop_id, Invoice.id)
Index("orders_by_time_paid", Order.shop_id, Order.status, Order.paid_at)
Index("claims_by_time_reviewed", Claim.shop_id, Claim.status, Claim.reviewed_at)
Index("messages_by_status", Message.shop_id, Message.channel, Message.status, Message.id)
Index(
    "subscriptions_by_time_cancelled",
    Subscription.shop_id,
    Subscription.kind,
    Subscription.status,
    Subscription.cancelled_at,
)
Index(
    "subscriptions_by_plan",
    Subscription.shop_id,
    Subscription.plan_id,
    Subscription.status,
    Subscription.ends_at,
)
