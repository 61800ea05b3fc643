import pytest

from shop.core.db import db
from shop.core.transactions import transaction
from shop.operations.book_checks import discrepancies
from shop.sales.fulfilling.sending import ship
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.staff_refunds import refund_order
from tests.support.meals import lunch
from tests.support.server import environment, run_shop
from tests.support.shopping import buy, goods, plan, user
from tests.support.transfers import approve, bkash, paste, premium


def tamper(statement):
    with transaction():
        db.session.connection().exec_driver_sql(statement)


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
        ("UPDATE variants SET stock_taken = 1", "stock taken of"),
        ("DELETE FROM vouchers WHERE status = 'available'", "more or fewer vouchers"),
        ("UPDATE vouchers SET status = 'restored', order_id = NULL", "vouchers spent on order"),
        ("DELETE FROM invoices", "has no invoice"),
        ("DELETE FROM invoices WHERE number = 1", "invoice numbers have a gap"),
        ("UPDATE payments SET currency = 'USD'", "payment in another currency"),
        ("UPDATE subscriptions SET ends_at = '2099-01-01 00:00:00'", "until another day"),
        ("UPDATE vouchers SET expires_at = '2099-01-01 00:00:00'", "last too long"),
        ("DELETE FROM periods", "days of its plan are missing"),
    ],
)
def test_each_kind_of_damage_is_found(tiffin, statement, complaint):
    buy(plan("weekly-starter"))
    buy(lunch(2, vouchers=2))
    assert list(discrepancies()) == []
    tamper(statement)
    assert any(complaint in line for line in discrepancies())


def assert_named(statements, complaint):
    assert list(discrepancies()) == []
    for statement in statements.split("; "):
        tamper(statement)
    assert [line for line in discrepancies() if complaint in line], list(discrepancies())


def rewritten(kind, old, new):
    return f"UPDATE invoices SET content = replace(content, '{old}', '{new}') WHERE kind = '{kind}'"


@pytest.mark.parametrize(
    ("statements", "complaint"),
    [
        ("DELETE FROM refunds", "differ from the money kept"),
        ("UPDATE refunds SET amount = amount + 1", "disagrees with its own details"),
        ("UPDATE refunds SET status = 'paid'", "disagrees with its own details"),
        ("UPDATE refunds SET currency = 'USD'", "refund in another currency"),
        ("DELETE FROM invoices WHERE kind = 'credit_note'", "differ from the money kept"),
        ("DELETE FROM refunds; DELETE FROM invoices WHERE kind = 'credit_note'", "note numbers"),
        ("DELETE FROM refunds; DELETE FROM invoices", "differ from its history"),
        (rewritten("credit_note", '"total":', '"total":1'), "differ from the money kept"),
        (rewritten("invoice", '"total":', '"total":1'), "differ from the money kept"),
        (rewritten("invoice", '"tax":', '"tax":1'), "differs from the tax kept"),
        (rewritten("invoice", "EUR", "USD"), "credit note in another currency"),
    ],
)
def test_an_altered_refund_or_invoice_is_named(vita, statements, complaint):
    refund_order(buy(goods("limited-tin")), "Dented", by=user("admin"), amount=500)
    assert_named(statements, complaint)


FAR = "'2099-01-01 00:00:00'"
REVIVED = "UPDATE subscriptions SET status = 'active' WHERE status = 'cancelled'"


@pytest.mark.parametrize(
    ("statements", "complaint"),
    [
        (f"UPDATE subscriptions SET ends_at = {FAR}", "Gold until another day"),
        ("UPDATE subscriptions SET ends_at = NULL", "Gold until another day"),
        (
            f"UPDATE subscriptions SET ends_at = {FAR}; UPDATE periods SET ends_at = {FAR}",
            "no order or gift accounts",
        ),
        ("UPDATE periods SET granted = granted * 2", "not those that it bought"),
        ("UPDATE subscriptions SET status = 'expired'", "lost days of Gold"),
        (f"UPDATE subscriptions SET ends_at = {FAR}", "later than its orders and skips allow"),
    ],
)
def test_a_moved_term_is_named(vita, statements, complaint):
    buy(goods("vitamin-d3", term_days=30))
    buy(plan("gold"))
    assert_named(statements, complaint)


@pytest.mark.parametrize(
    ("statements", "complaint"),
    [
        (REVIVED, "no paid order or gift is behind it"),
        (f"{REVIVED}; UPDATE periods SET standing = 'held'", "its plan was not taken back"),
        ("UPDATE vouchers SET status = 'available' WHERE order_id IS NULL", "can still be spent"),
    ],
)
def test_a_revived_meal_plan_or_voucher_is_named(tiffin, statements, complaint):
    refund_order(buy(plan("weekly-starter")), "Asked for", by=user("admin"))
    assert_named(statements, complaint)


def test_a_revived_membership_or_supply_is_named(vita):
    for selection in plan("gold"), goods("vitamin-d3", term_days=30):
        refund_order(buy(selection), "Asked for", by=user("admin"))
    no_free_plan = """DELETE FROM subscriptions WHERE plan LIKE '%%"key":"free"%%'"""
    assert_named(f"{no_free_plan}; {REVIVED}", "customer@example.com has Gold, but no paid order")
    assert any("no paid order started it" in line for line in discrepancies())


def test_the_command_names_the_shop_and_fails(install, pocket):
    env = environment(install.settings.data_dir, **install.environment)
    assert run_shop(env, "check").returncode == 0
    tamper("UPDATE coupons SET times_used = 1 WHERE code = 'FLAT100'")
    result = run_shop(env, "check")
    assert result.returncode == 1
    assert "pocket: The uses of coupon FLAT100 differ from its orders." in result.stdout


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        ("UPDATE credits SET amount = amount + 1", "has been altered"),
        ("UPDATE credits SET currency = 'USD'", "differs from the transfer behind it"),
        ("DELETE FROM credit_keys", "transfer is not on record"),
        ("UPDATE credits SET order_id = NULL", "is another order's"),
        ("UPDATE payments SET key = 'HK41LM52NP' WHERE key = 'NAGADID1'", "paid a second time"),
    ],
)
def test_damage_to_transfers_is_found(pocket, statement, complaint):
    premium("HK41LM52NP")
    paste(bkash("HK41LM52NP"))
    approve(premium("NAGADID1", provider="nagad"))
    assert list(discrepancies()) == []
    tamper(statement)
    assert any(complaint in line for line in discrepancies())
