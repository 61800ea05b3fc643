from shop.core.scope import every
from shop.operations.book_checks import discrepancies
from shop.orders.models import Order
from shop.orders.parcels import parcels_of
from shop.sales.fulfilling.work_lists import TO_SEND
from shop.sales.undoing.crediting import still_charged


def test_goods_after_an_upgrade(released):
    with released.upgrade().shop("vita"):
        orders = every(Order, Order.kind == "goods")
        shipped = [order for order in orders if order.shipped_at]
        assert shipped and all(order.fulfilment in ("sent", "delivered") for order in shipped)
        for order in shipped:
            (parcel,) = parcels_of(order)
            assert (parcel.tracking, parcel.created_at) == (order.tracking, order.shipped_at)
            assert [each.quantity for each in parcel.lines] == [
                line.quantity for line in order.goods
            ]
            assert not any(line.stock_units for line in order.goods)
        for order in every(Order, TO_SEND):
            assert [line.to_send for line in order.goods] == [
                rest.quantity for rest in still_charged(order) if rest.line.is_goods
            ]
        assert any(
            line.cancelled for order in orders if order.status == "paid" for line in order.goods
        )
        assert list(discrepancies()) == []


def test_every_unit_of_stock_that_a_line_took_is_still_held_or_has_gone(released):
    taken = released.sql("SELECT id, stock_units FROM order_lines ORDER BY id")
    both = "SELECT id, stock_units + stock_gone FROM order_lines ORDER BY id"
    assert any(units for _id, units in taken)
    assert released.upgrade().sql(both) == taken
