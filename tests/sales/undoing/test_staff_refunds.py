from datetime import timedelta
from decimal import Decimal
from functools import partial

import pytest

from shop.catalog.models import Product, Variant
from shop.core import clock
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.orders.invoices import invoices_of
from shop.orders.models import Order
from shop.payments.balance import balance_of
from shop.plans.models import Interval, Plan, PlanKind, PlanPrice
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.staff_refunds import refund_order
from shop.subscriptions.memberships import current_membership
from shop.vouchers.wallet import wallet_summary
from tests.support.racing import race, refusals
from tests.support.shopping import buy, coupon, goods, mail, plan, save, user, variant


def untaxed(slug, price):
    save(Product(title=slug, slug=slug, tax_class="none", variants=[Variant(price=price)]))
    return slug


def refund(order, line=None, quantity=1, **options):
    quantities = None if line is None else {order.lines[line].id: Decimal(quantity)}
    return refund_order(order, "Returned", by=user("admin"), quantities=quantities, **options)


def test_each_line_gives_back_its_own_share_and_no_more(vita):
    coupon(amount=10_000)
    order = buy(goods(untaxed("big", 60_000), untaxed("small", 40_000), coupon_code="DEAL"))
    assert refund(order, 1).amount == 36_000
    for more in (partial(refund, order, 1), partial(refund, order, amount=54_001)):
        with pytest.raises(Refusal, match="left to refund"):
            more()
    assert refund(order, 0).amount == 54_000


def test_three_units_returned_one_by_one_add_up_to_what_was_paid(vita):
    coupon(amount=2000)
    order = buy(goods(untaxed("thing", 4000), quantity=3, coupon_code="DEAL"))
    assert [refund(order, 0).amount for _unit in range(3)] == [3333, 3334, 3333]


def test_credit_notes_undo_the_invoice_to_the_cent_of_tax(vita):
    order = buy(goods("shaker-bottle", "flaxseed-oil", quantity=3, coupon_code="SAVE10"))
    refund(order, amount=1001)
    refund(order, 1)
    refund(order)
    invoice, *notes = invoices_of(order)
    assert [note.label for note in notes] == ["CN-00001", "CN-00002", "CN-00003"]
    assert sum(note.content.total for note in notes) == invoice.content.total == order.total
    assert sum(line.tax for note in notes for line in note.content.lines) == order.tax


def test_restocking_is_optional_and_a_later_cancellation_does_not_repeat_it(vita):
    order = buy(goods("limited-tin", quantity=3))
    refund(order, 0)
    assert variant("limited-tin").stock == 0
    refund(order, 0, restock=True)
    assert variant("limited-tin").stock == 1
    cancel_order(order, "Gave up", by=None)
    assert (variant("limited-tin").stock, balance_of(order).kept) == (2, 0)


def test_a_whole_refund_takes_back_that_orders_term_once(pocket, time):
    buy(plan("premium"))
    second = buy(plan("premium"))
    refund(second)
    cancel_order(second, "And cancelled", by=None)
    assert current_membership(user("customer").id).ends_at == clock.now() + timedelta(days=30)


def test_refunding_a_plan_that_was_swapped_takes_back_the_days_it_became(pocket, time):
    price = PlanPrice(interval=Interval.MONTHLY, currency="BDT", amount=99_800)
    save(Plan(kind=PlanKind.MEMBERSHIP, key="double", name="Double", prices=[price]))
    yearly = buy(plan("premium", Interval.YEARLY))
    time.shift(timedelta(days=10))
    buy(plan("double"))
    refund(yearly)
    assert current_membership(user("customer").id).ends_at == clock.now() + timedelta(days=30)


def test_cancelling_a_paid_meal_plan_order_cancels_its_vouchers(tiffin):
    cancel_order(buy(plan("monthly-pro")), "Charged back", by=user("admin"))
    assert wallet_summary(user("customer").id).by_status == {"cancelled": 60}


def test_a_refund_form_posted_twice_at_once_refunds_once(install, vita, guard):
    order_id = buy(goods("shaker-bottle")).id

    def post():
        return refund(one(Order, Order.id == order_id), amount=500, refunds_seen=0)

    with guard:
        assert len(refusals(race(install, [post] * 2))) == 1


def test_staff_refund_on_the_page_and_close_it_from_the_queue(vita, visit):
    order, staff = buy(goods("shaker-bottle")), visit("admin")
    staff.get(f"/admin/orders/{order.uid}/refund")
    assert "more than is left" in staff.press("Refund this amount", reason="Dent", amount="31")
    assert "no sign or thousands" in staff.press("Refund this amount", amount="-5")
    assert "Credit note CN-00001" in staff.press("Refund this amount", amount="5,50")
    assert "€5.50 Refund owed" in staff.get("/admin/refunds")
    assert "€5.50 Refunded" in staff.press("Mark as sent", transaction_id="OUT-1")
    assert mail("refund_sent")[0].payload["transaction_id"] == "OUT-1"
