"""What people call the values of the shop's enumerations."""

from enum import Enum

from flask_babel import lazy_gettext as _l
from flask_babel.speaklater import LazyString

from shop.accounts.roles import Role
from shop.catalog.kitchens import Course, MealWindow, Menu
from shop.catalog.menus import Diet
from shop.coupons.models import PaidBy
from shop.orders.invoices import InvoiceKind
from shop.orders.models import OrderKind
from shop.orders.parcels import ParcelStatus
from shop.orders.status import Fulfilment, OrderStatus
from shop.outbox.models import MessageStatus
from shop.payments.models import ClaimStatus, RefundStatus
from shop.plans.models import Interval
from shop.subscriptions.models import SubscriptionKind, SubscriptionStatus
from shop.vouchers.models import VoucherStatus

_LABELS: dict[type, dict[object, LazyString]] = {
    OrderStatus: {
        OrderStatus.DRAFT: _l("Draft"),
        OrderStatus.AWAITING_PAYMENT: _l("Awaiting payment"),
        OrderStatus.IN_REVIEW: _l("Being checked"),
        OrderStatus.REJECTED: _l("Payment rejected"),
        OrderStatus.ON_HOLD: _l("Payment received, on hold"),
        OrderStatus.PAID: _l("Paid"),
        OrderStatus.CANCELLED: _l("Cancelled"),
        OrderStatus.EXPIRED: _l("Expired"),
    },
    Fulfilment: {
        Fulfilment.TO_SEND: _l("To send"),
        Fulfilment.SENT: _l("Shipped"),
        Fulfilment.DELIVERED: _l("Delivered"),
        Fulfilment.RETURNED: _l("Returned"),
        Fulfilment.REFUSED: _l("Refused"),
    },
    ParcelStatus: {
        ParcelStatus.SENT: _l("On its way"),
        ParcelStatus.DELIVERED: _l("Delivered"),
        ParcelStatus.REFUSED: _l("Refused"),
        ParcelStatus.CAME_BACK: _l("Returned"),
    },
    OrderKind: {
        OrderKind.GOODS: _l("Goods"),
        OrderKind.MEAL: _l("Meal"),
        OrderKind.MEMBERSHIP: _l("Membership"),
        OrderKind.MEAL_PLAN: _l("Meal plan"),
    },
    ClaimStatus: {
        ClaimStatus.SUBMITTED: _l("Being checked"),
        ClaimStatus.VERIFIED: _l("Approved"),
        ClaimStatus.REJECTED: _l("Rejected"),
    },
    RefundStatus: {RefundStatus.OWED: _l("Refund owed"), RefundStatus.PAID: _l("Refunded")},
    SubscriptionKind: {
        SubscriptionKind.MEMBERSHIP: _l("Membership"),
        SubscriptionKind.MEAL: _l("Meal plan"),
        SubscriptionKind.SUPPLY: _l("Supply"),
    },
    SubscriptionStatus: {
        SubscriptionStatus.ACTIVE: _l("Active"),
        SubscriptionStatus.PAUSED: _l("Paused"),
        SubscriptionStatus.EXPIRED: _l("Expired"),
        SubscriptionStatus.CANCELLED: _l("Cancelled"),
    },
    VoucherStatus: {
        VoucherStatus.AVAILABLE: _l("Available"),
        VoucherStatus.REDEEMED: _l("Redeemed"),
        VoucherStatus.EXPIRED: _l("Expired"),
        VoucherStatus.RESTORED: _l("Restored"),
        VoucherStatus.CANCELLED: _l("Cancelled"),
    },
    MealWindow: {MealWindow.LUNCH: _l("Lunch"), MealWindow.DINNER: _l("Dinner")},
    Diet: {Diet.ANY: _l("Anything"), Diet.VEG: _l("Veg"), Diet.NON_VEG: _l("Non-veg")},
    Menu: {Menu.MEAL: _l("Meal menu"), Menu.ON_DEMAND: _l("On demand")},
    Course: {Course.MAIN: _l("Main course"), Course.ADD_ON: _l("Add-on")},
    Interval: {
        Interval.MONTHLY: _l("Monthly"),
        Interval.YEARLY: _l("Yearly"),
        Interval.ONE_TIME: _l("One-time"),
    },
    Role: {
        Role.CUSTOMER: _l("Customer"),
        Role.REVIEWER: _l("Reviewer"),
        Role.MANAGER: _l("Manager"),
        Role.OWNER: _l("Owner"),
    },
    InvoiceKind: {InvoiceKind.INVOICE: _l("Invoice"), InvoiceKind.CREDIT_NOTE: _l("Credit note")},
    PaidBy: {
        PaidBy.ANY: _l("Any way to pay"),
        PaidBy.MANUAL: _l("Transfer or cash"),
        PaidBy.GATEWAY: _l("Online payment"),
    },
    MessageStatus: {
        MessageStatus.PENDING: _l("Waiting"),
        MessageStatus.SENT: _l("Sent"),
        MessageStatus.KEPT: _l("Not sent"),
        MessageStatus.FAILED: _l("Failed"),
    },
}


def label(value: Enum | str) -> str:
    """Without an entry, BEST_VALUE reads "Best value"."""
    if known := _LABELS.get(type(value), {}).get(value):
        return str(known)
    return str(value).replace("_", " ").replace(".", " ").capitalize()
