"""An order that staff take for a customer who rings, writes or walks in."""

from dataclasses import replace

from flask_babel import gettext as _

from shop.accounts.models import User
from shop.audit.log import Actor
from shop.carts.selection import Selection
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import first
from shop.core.transactions import transaction
from shop.orders.models import Order, Origin
from shop.orders.notices import log_order, mail_about
from shop.payments.balance import balance_of
from shop.payments.providers import IN_PERSON, PROVIDERS, is_resold
from shop.sales.fulfilling.fulfilment import record_transfer
from shop.sales.fulfilling.sending import hand_over
from shop.sales.paying.cash import record_cash
from shop.sales.placing.place import order_with_key, place
from shop.sales.quoting.agreement import Agreement
from shop.sales.quoting.buyer import Buyer
from shop.shops.current import current_shop


@transaction()
def take_order(
    selection: Selection,
    buyer: Buyer,
    agreement: Agreement,
    *,
    by: Actor,
    transaction_id: str = "",
    agreed: str | None = None,
    checkout_key: str | None = None,
) -> Order:
    """Cash in hand, or a transfer with its id, is recorded with it. Else it waits to be paid."""
    if order := order_with_key(checkout_key):
        return order
    if selection.plan and buyer.customer_id is None:
        buyer = replace(buyer, customer_id=_account_for(buyer).id)
    customer = first(User, User.id == buyer.customer_id)
    order = place(
        selection,
        replace(buyer, language=(customer and customer.language) or current_shop().language),
        origin=Origin.STAFF,
        agreed=agreed,
        checkout_key=checkout_key,
        announce=False,
        agreement=agreement,
    )
    if is_resold(order.provider):
        raise Refusal(_("Choose one of the ways to pay."), field="provider")
    # The link that staff share has to open without a sign-in.
    order.by_guest = True
    log_order(order, "order.taken", by=by)
    if order.is_open:
        _take_money(order, transaction_id, by)
    if agreement.collected and order.paid_at and order.provider == IN_PERSON.key and order.goods:
        hand_over(order, by=by)
    return order


def _take_money(order: Order, transaction_id: str, by: Actor) -> None:
    if order.provider == IN_PERSON.key:
        record_cash(order, order.total, by=by)
    elif transaction_id and PROVIDERS[order.provider].is_transfer:
        record_transfer(order, order.provider, balance_of(order).due, transaction_id, by=by)
    else:
        mail_about(order, "order_placed")


def _account_for(buyer: Buyer) -> User:
    """A plan lives in an account. A new one has no password, and opens with a code."""
    if buyer.phone and (known := first(User, User.own_phone == buyer.phone)):
        return known
    if buyer.email and first(User, User.email == buyer.email):
        raise Refusal(_("An account has this email. Pick it from the list."), field="email")
    if not (buyer.phone or buyer.email):
        raise Refusal(_("A plan needs a phone number or an email."), field="phone")
    user = User(
        name=buyer.name, email=buyer.email, phone=buyer.phone, own_phone=buyer.phone or None
    )
    db.session.add(user)
    db.session.flush()
    return user
