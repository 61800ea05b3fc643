"""A cart that an app is paying for. It keeps its goods and coupon until the money is in."""

from dataclasses import replace

from sqlalchemy import select

from shop.carts.models import Cart
from shop.core.db import db


def clear_paid_cart(order_id: int) -> None:
    """Takes out what the order bought. Whatever was added meanwhile stays."""
    # Locked, because a cart is also written without the shop's lock.
    paid = select(Cart).where(Cart.order_id == order_id).with_for_update()
    cart = db.session.scalars(paid.execution_options(populate_existing=True)).first()
    if cart is None or cart.ordered is None:
        return
    bought = {choice.id: choice.quantity for choice in cart.ordered.selection.items}
    left = cart.selection.with_quantities(
        {c.id: max(0, c.quantity - bought.get(c.id, 0)) for c in cart.selection.items}
    )
    cart.selection = replace(left, coupon_code="") if left.items else left.emptied()
    cart.order_id = cart.ordered = None
