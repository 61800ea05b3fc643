from datetime import timedelta

from shop.core.money import Money
from shop.jobs.delivery import deliver_due
from shop.sales.placing.place import place
from shop.sales.settling.settle import Receipt, settle
from shop.sales.upkeep.due_work import expire_due
from tests.support.shopping import buy, buyer, change, goods, mail, variant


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
    assert "sold out" in staff.press("I have dealt with it")
    change(variant("limited-tin"), stock=1)
    staff.press("I have dealt with it")
    assert (order.status, order.attention, variant("limited-tin").stock) == ("paid", "", 0)
