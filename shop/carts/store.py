"""Finding and saving carts. A customer has one; a guest's is known by its token."""

from collections.abc import Callable

from sqlalchemy import bindparam, select
from sqlalchemy.orm.attributes import set_committed_value
from sqlalchemy.orm.exc import StaleDataError

from shop.accounts.models import User
from shop.carts.models import Cart, Contact
from shop.carts.selection import Selection
from shop.core import clock
from shop.core.db import db
from shop.core.scope import first, prepared
from shop.core.transactions import retry_when_stale, transaction

_OF_CUSTOMER = prepared(select(Cart).where(Cart.customer_id == bindparam("customer_id")))
_OF_GUEST = prepared(
    select(Cart).where(Cart.token == bindparam("token"), Cart.customer_id.is_(None))
)
_CARTS = db.metadata.tables[Cart.__tablename__]
_SAVE = _CARTS.update().where(
    _CARTS.c.id == bindparam("cart_id"), _CARTS.c.version == bindparam("seen_version")
)


def find_cart(customer: User | None, token: str | None) -> Cart | None:
    if customer:
        return db.session.scalars(_OF_CUSTOMER, {"customer_id": customer.id}).first()
    return db.session.scalars(_OF_GUEST, {"token": token}).first() if token else None


def cart_with_token(token: str) -> Cart | None:
    """A customer's too, so the caller must limit what the token alone may do."""
    return first(Cart, Cart.token == token)


def open_cart(customer: User | None, token: str | None) -> Cart:
    if cart := find_cart(customer, token):
        return cart
    with transaction():
        cart = find_cart(customer, token)
        if cart is None:
            cart = Cart(customer_id=customer.id if customer else None, selection=Selection())
            db.session.add(cart)
    return cart


def save_selection(cart: Cart, selection: Selection) -> None:
    """Raises StaleDataError if another request saved first: call under `retry_when_stale`."""
    if selection == cart.selection:
        return
    with transaction(books=False, durable=False):
        # By hand, since a flush costs a tenth of a re-price.
        db.session.flush()
        saved = {"selection": selection, "version": cart.version + 1, "updated_at": clock.now()}
        seen = {"cart_id": cart.id, "seen_version": cart.version}
        if not db.session.connection().execute(_SAVE, seen | saved).rowcount:
            raise StaleDataError
        for name, value in saved.items():
            set_committed_value(cart, name, value)


@retry_when_stale
def change_selection(cart: Cart, change: Callable[[Selection], Selection]) -> None:
    save_selection(cart, change(cart.selection))


@retry_when_stale
@transaction(books=False)
def save_contact(cart: Cart, contact: Contact, change: Callable[[Selection], Selection]) -> None:
    cart.selection, cart.contact = change(cart.selection), contact
