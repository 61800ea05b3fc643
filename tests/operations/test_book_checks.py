import pytest
from sqlalchemy import text

from shop.core.db import db
from shop.core.transactions import transaction
from shop.operations.book_checks import discrepancies
from shop.sales.fulfilling.fulfilment import ship
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.staff_refunds import refund_order
from tests.support.meals import lunch
from tests.support.server import environment, run_shop
from tests.support.shopping import buy, goods, plan, user


def tamper(statement):
    with transaction():
        db.session.execute(text(statement))


def test_refunds_shipping_and_cancelling_leave_the_books_clean(vita):
    shipped, returned = (buy(goods("limited-tin", coupon_code="SAVE10")) for _each in range(2))
    ship(shipped, "", by=user("admin"))
    refund_order(returned, "Returned", by=user("admin"), restock=True)
    for order in (shipped, returned):
        cancel_order(order, "Done", by=None)
    assert list(discrepancies()) == []


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        ("UPDATE orders SET total = total + 1, subtotal = subtotal + 1", "sum of its lines"),
        ("UPDATE payments SET amount = amount - 1", "payments differ from its total"),
        ("UPDATE orders SET status = 'expired' WHERE status = 'paid'", "neither paid nor flagged"),
        ("UPDATE orders SET subscription_id = NULL", "plan was not granted"),
        ("UPDATE variants SET stock_taken = 1", "stock taken from variant"),
        ("DELETE FROM vouchers WHERE status = 'available'", "more or fewer vouchers"),
        ("UPDATE vouchers SET status = 'restored', order_id = NULL", "vouchers spent on order"),
        ("DELETE FROM invoices", "has no invoice"),
        ("DELETE FROM invoices WHERE number = 1", "invoice numbers have a gap"),
    ],
)
def test_each_kind_of_damage_is_found(tiffin, statement, complaint):
    buy(plan("weekly-starter"))
    buy(lunch(2, vouchers=2))
    assert list(discrepancies()) == []
    tamper(statement)
    assert any(complaint in line for line in discrepancies())


def test_the_command_names_the_shop_and_fails(install, pocket):
    env = environment(install.settings.data_dir, **install.environment)
    assert run_shop(env, "check").returncode == 0
    tamper("UPDATE coupons SET times_used = 1 WHERE code = 'FLAT100'")
    result = run_shop(env, "check")
    assert result.returncode == 1
    assert "pocket: The uses of coupon FLAT100 differ from its orders." in result.stdout
