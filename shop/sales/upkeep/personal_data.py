"""What the shop holds about one person: handing it over, and erasing it."""

import json
from dataclasses import asdict, dataclass, replace
from datetime import timedelta
from functools import partial
from typing import Any

from flask_babel import gettext as _
from sqlalchemy import ColumnElement, Text, delete, false, select, type_coerce, update

from shop.accounts.models import User
from shop.audit import log as audit
from shop.audit.log import Actor, Event
from shop.carts.models import Cart
from shop.core import clock
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.ids import new_token, new_uid
from shop.core.money import Money
from shop.core.scope import every, first
from shop.core.transactions import after_commit, transaction
from shop.core.turns import parts_of
from shop.orders.flags import is_on_hold
from shop.orders.models import Order
from shop.orders.parcels import Parcel
from shop.orders.status import Fulfilment, OrderStatus
from shop.orders.withdrawals import Withdrawal, withdrawals_of
from shop.outbox.models import Channel, Message
from shop.payments.gateways.mandates import Mandate
from shop.payments.models import Claim, Refund, RefundStatus
from shop.payments.review_queue import claims_of
from shop.payments.screenshots import screenshot_path
from shop.sales.renewing.standing_orders import erase_standing_orders
from shop.sales.settling.revocation import end_subscription
from shop.shops.current import current_shop
from shop.subscriptions.models import Subscription
from shop.subscriptions.standing import standing_orders_of
from shop.vouchers.models import Voucher

ERASED = "(erased)"
_TO = Event.details["to"].as_string()
_READ_AT_ONCE = 1000
_LONGEST_TRANSACTION = timedelta(minutes=1)


@dataclass(frozen=True)
class Person:
    """An account, or a guest who is known only by their email or phone."""

    account: User | None
    email: str | None
    phone: str = ""

    @classmethod
    def of_guest(cls, order: Order) -> "Person":
        """A family may share a phone, so a number stands for a person only without an email."""
        return cls(None, order.email, order.phone)

    def orders(self) -> list[Order]:
        return every(Order, self.owns_order())

    def owns_order(self) -> ColumnElement[bool]:
        account = self.account
        as_guest: ColumnElement[bool] = false()
        if self.email and (account is None or account.email_confirmed_at):
            as_guest |= Order.email == self.email
        if phone := (account.phone_confirmed_at and account.own_phone) if account else self.phone:
            as_guest |= (Order.phone == phone) & Order.email.is_(None)
        own = Order.customer_id == account.id if account else false()
        return own | (as_guest & Order.customer_id.is_(None))

    def subscriptions(self) -> list[Subscription]:
        own = Subscription.customer_id == self.account.id if self.account else false()
        started = Subscription.id.in_({order.subscription_id for order in self.orders()} - {None})
        return every(Subscription, own | started)


def export_person(person: Person) -> dict[str, Any]:
    account = person.account
    vouchers = every(Voucher, Voucher.customer_id == account.id) if account else []
    return {
        "email": person.email,
        "account": account
        and _picked(account, "name phone own_phone language created_at")
        | {"addresses": [asdict(address) for address in account.addresses]},
        "orders": [_order(order) for order in person.orders()],
        "subscriptions": [
            _picked(each, "kind name status starts_at ends_at cancellation_reason")
            for each in person.subscriptions()
        ],
        "standing_orders": [
            _picked(each, "weekdays window diet count phone note")
            | {"address": asdict(each.address)}
            for each in (standing_orders_of(account.id) if account else ())
        ],
        "vouchers": [_picked(each, "code status issued_at expires_at") for each in vouchers],
    }


def _order(order: Order) -> dict[str, Any]:
    return _picked(order, "number status created_at name email phone note currency coupon_code") | {
        "total": str(Money(order.total, order.currency)),
        "address": order.address and asdict(order.address),
        "billing_address": order.billing_address and asdict(order.billing_address),
        **_picked(order, "company tax_number"),
        "withdrawals": [_picked(w, "name email items created_at") for w in withdrawals_of(order)],
        "lines": [_picked(line, "title label quantity") for line in order.lines],
        "payments_reported": [
            _picked(claim, "provider transaction_id sender note status created_at")
            for claim in claims_of(order.id)
        ],
    }


def _picked(record: object, names: str) -> dict[str, Any]:
    values = {name: getattr(record, name) for name in names.split()}
    return {name: v.isoformat() if hasattr(v, "isoformat") else v for name, v in values.items()}


def erase_person(person: Person, *, by: Actor) -> None:
    """Amounts, transaction ids and issued invoices stay: the books must remain whole."""
    _erase(person, _Mentions(), by)


class _Mentions:
    """Reading every webhook and every line of the log takes seconds, so it precedes the lock."""

    def __init__(self) -> None:
        self._since = clock.now() - _LONGEST_TRANSACTION
        sent = db.session.scalars(select(Message.id).where(Message.channel == Channel.WEBHOOK))
        payloads = select(Message.id, Message.payload)
        self._webhooks = [
            (id_, json.loads(payload["body"])["data"].get("uid"))
            for some in parts_of(sent.all(), _READ_AT_ONCE)
            for id_, payload in db.session.execute(payloads.where(Message.id.in_(some)))
        ]
        self._events = db.session.execute(select(Event.id, _TO).where(_TO.is_not(None))).all()

    def webhooks(self, uids: set[str]) -> list[Message]:
        """Also the newest, whoever they are about."""
        found = Message.id.in_([id_ for id_, uid in self._webhooks if uid in uids])
        newest = Message.created_at >= self._since
        return every(Message, Message.channel == Channel.WEBHOOK, found | newest)

    def events(self, emails: set[str | None]) -> list[Event]:
        found = Event.id.in_([id_ for id_, email in self._events if email in emails])
        return every(Event, found | (Event.at >= self._since), _TO.in_(emails))


@transaction()
def _erase(person: Person, mentions: _Mentions, by: Actor) -> None:
    account, orders, subscriptions = person.account, person.orders(), person.subscriptions()
    ids = [order.id for order in orders]
    if account and account.is_staff:
        raise Refusal(_("Take away their staff role first."))
    owed = first(Refund, Refund.order_id.in_(ids), Refund.status == RefundStatus.OWED)
    if owed or any(order.is_open or is_on_hold(order) for order in orders):
        raise Refusal(_("Close their open orders and the refunds owed to them first."))
    if any(_is_owed_goods(order) for order in orders):
        raise Refusal(_("They have an order that is still to be sent. Send or cancel it first."))
    emails = {person.email, *(order.email for order in orders), *_former_contacts(account)} - {None}
    phones = {person.phone, account and account.own_phone, *(order.phone for order in orders)}
    for subscription in subscriptions:
        _erase_subscription(subscription, by)
    for order in orders:
        order.name, order.phone, order.note, order.tracking = ERASED, "", "", ""
        order.email = order.address = order.billing_address = None
        order.token, order.company, order.tax_number = new_token(), "", ""
    for withdrawal in every(Withdrawal, Withdrawal.order_id.in_(ids)):
        withdrawal.name, withdrawal.email, withdrawal.items = ERASED, "", ""
    for claim in every(Claim, Claim.order_id.in_(ids)):
        if claim.screenshot:
            after_commit(partial(screenshot_path(claim.screenshot).unlink, missing_ok=True))
        claim.sender, claim.note, claim.screenshot = "", "", None
    _erase_mandates(ids)
    _erase_guest_carts(set(filter(None, emails)))
    _erase_from_webhooks(
        {each.uid for each in orders} | {each.uid for each in subscriptions}, mentions
    )
    to_them = Message.recipient.in_(set(filter(None, emails | phones)))
    # An edit may have replaced the address or number that these went to.
    to_them |= Message.payload["order_id"].as_integer().in_(ids)
    if account:
        to_them |= Message.payload["account"].as_string() == account.uid
    db.session.execute(delete(Message).where(to_them))
    db.session.execute(update(Parcel).where(Parcel.order_id.in_(ids)).values(tracking=""))
    db.session.execute(
        update(Event)
        .where(Event.subject.in_(set(filter(None, emails | phones))))
        .values(subject=ERASED)
    )
    for event in mentions.events(emails):
        event.details = event.details | {"to": ERASED}
    if account:
        _erase_account(account)
    audit.record("customer.erased", f"{len(orders)} orders", by=by)


def _is_owed_goods(order: Order) -> bool:
    """Nobody marks a meal that is past, or goods that need no address, as sent."""
    is_past = order.meal_day is not None and order.meal_day < current_shop().today
    waits = order.status is OrderStatus.PAID and order.fulfilment is Fulfilment.TO_SEND
    return waits and not is_past and bool(order.address or order.shipping_line)


def _former_contacts(account: User | None) -> set[str]:
    """Those that nobody else has taken since. Mail and the log know of changes before the list."""
    if account is None:
        return set()
    acted_as = select(Event.actor).where(Event.actor_id == account.id).distinct()
    former = {*account.former_contacts, *db.session.scalars(acted_as)}
    for notice in every(Message, Message.topic == "email_changed", order_by=Message.id.desc()):
        if notice.payload["new"] in {account.email, *former}:
            former.add(notice.recipient)
    others = every(User, User.id != account.id, User.email.in_(former) | User.own_phone.in_(former))
    return former - {each for other in others for each in (other.email, other.own_phone)}


def _erase_subscription(subscription: Subscription, by: Actor) -> None:
    if subscription.is_running and not subscription.is_free:
        end_subscription(subscription, ERASED, by=by)
    subscription.cancellation_reason, subscription.token = "", new_token()
    if supply := subscription.supply:
        subscription.supply = replace(supply, email=None, name=ERASED, phone="", address=None)


def _erase_mandates(order_ids: list[int]) -> None:
    """A reseller goes on charging for a term that has lapsed, until it is told to stop."""
    for mandate in every(Mandate, Mandate.order_id.in_(order_ids)):
        mandate.stop()
        mandate.label = ERASED
    for event in every(Event, Event.order_id.in_(order_ids), Event.action == "renewals.allowed"):
        event.details = event.details | {"note": ERASED}


def _erase_guest_carts(emails: set[str]) -> None:
    for email in emails:
        mentions = type_coerce(Cart.contact, Text).contains(email, autoescape=True)
        carts = every(Cart, Cart.customer_id.is_(None), mentions)
        theirs = [cart.id for cart in carts if cart.contact and cart.contact.email == email]
        db.session.execute(delete(Cart).where(Cart.id.in_(theirs)))


def _erase_from_webhooks(uids: set[str], mentions: _Mentions) -> None:
    """The events stay, since the merchant's server may not have had them yet."""
    for message in mentions.webhooks(uids):
        happening = json.loads(message.payload["body"])
        if (facts := happening["data"]).get("uid") in uids:
            facts["customer"] |= {"email": None, "firebase_uid": None}
            if "address" in facts:
                facts["address"] = None
            message.payload = message.payload | {"body": json.dumps(happening)}


def _erase_account(account: User) -> None:
    erase_standing_orders(account)
    db.session.execute(delete(Cart).where(Cart.customer_id == account.id))
    db.session.execute(update(Event).where(Event.actor_id == account.id).values(actor=ERASED))
    account.name, account.phone, account.addresses, account.stamp = ERASED, "", (), new_uid()
    account.email = account.email_confirmed_at = account.password_hash = account.firebase_uid = None
    account.own_phone, account.phone_confirmed_at, account.former_contacts = None, None, ()
    account.totp_secret, account.recovery_codes = "", ()
