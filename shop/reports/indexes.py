"""Indexes that only reports need. They keep a report from reading a shop's whole history."""

from sqlalchemy import Index

from shop.accounts.models import User
from shop.catalog.models import Product, Variant
from shop.orders.invoices import Invoice
from shop.orders.models import Order
from shop.outbox.models import Message
from shop.payments.models import Claim
from shop.subscriptions.models import Subscription
from shop.transfers.models import Credit

Index("users_in_order", User.shop_id, User.id)
Index("users_by_role", User.shop_id, User.role)
Index("variants_by_stock", Variant.shop_id, Variant.archived, Variant.stock)
Index("credits_by_reason", Credit.shop_id, Credit.status, Credit.reason)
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
