"""The first release's flagged orders."""

from shop.attention.problems import open_problems
from shop.core.scope import one
from shop.orders.flags import flags_of
from shop.orders.models import Order
from shop.sales.fulfilling.fulfilment import resolve_flag
from tests.support.shopping import user


def test_a_paid_order_that_was_left_in_review_is_on_hold_in_any_language(released):
    ((order_id, slug), *_others) = released.sql(
        "SELECT orders.id, slug FROM orders JOIN shops ON shops.id = shop_id"
        " WHERE kind = 'goods' AND status = 'paid' AND shipped_at IS NULL AND term_days IS NULL"
        " AND orders.id NOT IN (SELECT order_id FROM refunds) ORDER BY orders.id"
    )
    released.sql(
        "UPDATE orders SET status = 'in_review', paid_at = NULL, attention = 'Betaald, maar'"
        f" WHERE id = {order_id}"
    )
    with released.upgrade().shop(slug):
        order = one(Order, Order.id == order_id)
        assert (order.status, flags_of(order)) == ("on_hold", {"unfulfilled": "Betaald, maar"})
        assert any(order.uid in each.key for each in open_problems())
        resolve_flag(order, by=user("admin"))
        assert (order.status, order.attention) == ("paid", "")
        assert not any(order.uid in each.key for each in open_problems())
