from datetime import timedelta

from shop.core.money import Money
from shop.jobs.delivery import deliver_due
from shop.orders.withdrawals import declare_withdrawal
from shop.payments.balance import balance_of
from shop.sales.fulfilling.sending import ship
from shop.sales.paying.claims import approve_claim
from shop.sales.placing.place import place
from shop.sales.settling.settle import Receipt, settle
from shop.sales.upkeep.due_work import expire_due
from shop.shops.selling_rules import ShippingMethod
from tests.support.shopping import (
    buy,
    buyer,
    change,
    change_shop,
    claim,
    goods,
    mail,
    user,
    variant,
)


def test_shipping_tells_the_customer_the_tracking_and_notes_stay_with_staff(vita, visit):
    order, staff = buy(goods("shaker-bottle")), visit("admin")
    assert order.label in staff.get("/admin/orders?todo=ship")
    staff.get(f"/admin/orders/{order.uid}")
    assert "Handle gently" in staff.press("Add note", note="Handle gently")
    assert "1 × Shaker Bottle VITA-002" in staff.follow("Packing slip")
    staff.follow("Back to the order")
    staff.press("Mark as sent", tracking="3SABC123")
    assert order.label not in staff.get("/admin/orders?todo=ship")
    deliver_due()
    assert "Tracking: 3SABC123" in mail("order_shipped")[0].body
    page = visit("customer").get(f"/orders/{order.token}")
    assert ("3SABC123" in page, "Handle gently" in page) == (True, False)


def test_staff_record_a_payment_that_nobody_claimed(vita, visit):
    order, staff = place(goods("shaker-bottle"), buyer()), visit("admin")
    staff.get(f"/admin/orders/{order.uid}")
    assert "Still to pay €20.25" in staff.press("Record", amount="10", transaction_id="A1")
    staff.press("Record", transaction_id="A2")
    assert order.status == "paid"


def test_a_flagged_order_completes_once_its_goods_are_back(vita, visit, time):
    order = place(goods("limited-tin"), buyer())
    time.shift(timedelta(days=3))
    expire_due()
    change(variant("limited-tin"), stock=0)
    settle(order, Receipt("bank", "LATE", Money(order.total, "EUR")))
    staff = visit("admin")
    staff.get(f"/admin/orders/{order.uid}")
    assert "sold out" in staff.press("Try again")
    change(variant("limited-tin"), stock=1)
    staff.press("Try again")
    assert (order.status, order.attention, variant("limited-tin").stock) == ("paid", "", 0)


def test_a_customer_reads_why_a_payment_was_undone(vita, visit):
    order, staff = buy(goods("shaker-bottle")), visit("admin")
    staff.get(f"/admin/orders/{order.uid}")
    staff.follow("Undo")
    staff.press("Undo the payment", reason="It never arrived")
    page = visit("customer").get(f"/orders/{order.token}")
    assert page.read(".notice") == "We could not confirm your payment It never arrived"
    assert "It never arrived" in page.read(".timeline li:last-child")


def test_the_return_after_a_withdrawal_starts_with_everything_and_its_delivery(vita, visit):
    change_shop(shipping_methods=(ShippingMethod("Post", 500),))
    order, staff = buy(goods("shaker-bottle", quantity=2)), visit("admin")
    ship(order, "", by=user("admin"))
    declare_withdrawal(order, "Ada", order.email, "")
    staff.get(f"/admin/orders/{order.uid}")
    staff.follow("Take the return")
    staff.press("Record what came back")
    assert [refund.amount for refund in balance_of(order).refunds] == [order.total]


def test_a_refund_to_send_by_hand_names_the_number_that_paid(vita, visit):
    order, staff = place(goods("shaker-bottle"), buyer()), visit("admin")
    approve_claim(claim(order, sender="+31612345678"), by=user("admin"))
    staff.get(f"/admin/orders/{order.uid}")
    assert "paid from 0612345678" in staff.press("Cancel order", reason="Out of stock")
