from datetime import timedelta
from io import BytesIO

import pytest

from shop.attention.problems import open_problems
from shop.core.errors import Refusal
from shop.core.scope import every
from shop.operations.book_checks import discrepancies
from shop.payments.balance import balance_of
from shop.payments.models import Claim
from shop.sales.fulfilling.fulfilment import record_transfer
from shop.sales.paying.claims import MOST_REJECTIONS, Transfer, report_old_claims, submit_claim
from shop.sales.placing.place import place
from shop.sales.upkeep.due_work import expire_due
from shop.vouchers.wallet import wallet_summary
from tests.support.meals import lunch
from tests.support.shopping import buy, buyer, claim, goods, new_user, plan, user, variant
from tests.support.transfers import approve, reject, statement, total_of


def test_claims_that_are_rejected_again_and_again_cannot_hold_the_stock(vita, visit):
    order = place(goods("limited-tin", quantity=3), buyer("ada@example.com"))
    for _each in range(MOST_REJECTIONS):
        claim(order, "x")
        reject(order)
    with pytest.raises(Refusal, match="contact the shop"):
        claim(order, "x")
    assert variant("limited-tin").stock == 3
    page = visit().get(f"/orders/{order.token}")
    assert "please contact the shop" in page and not page.soup.select("[name=transaction_id]")


def test_an_old_unreviewed_claim_is_put_before_staff(install, time):
    with install.shop("vita"):
        for waiting in every(Claim, Claim.status == "submitted"):
            reject(waiting.order)
        order = place(goods("limited-tin"), buyer())
        claim(order)
        report_old_claims()
        assert open_problems() == []
        time.shift(timedelta(days=2, seconds=1))
        report_old_claims()
        assert [each.path for each in open_problems()] == ["/admin/payments"]
        approve(order)
        report_old_claims()
        assert open_problems() == []


@pytest.mark.parametrize("days", [6, 8, 400])
def test_a_customer_revives_an_expired_order_for_a_week_and_later_only_staff_do(vita, time, days):
    order = place(goods("limited-tin"), buyer())
    time.move_to(order.due_at + timedelta(days=days))
    expire_due()
    if days < 7:
        assert claim(order).is_open
        return
    with pytest.raises(Refusal, match="too long ago"):
        claim(order)
    record_transfer(order, "bank", order.total, "LATE0001", by=user("admin"))
    assert order.status == "paid"


def test_a_screenshot_is_not_decoded_for_an_order_that_takes_no_claim(vita):
    order = buy(goods("limited-tin"))
    with pytest.raises(Refusal, match="not waiting for a payment"):
        submit_claim(order, Transfer("bank", "REF1"), BytesIO(b"not a picture"))


@pytest.mark.parametrize("confirmed_by", ["a statement", "staff"])
def test_money_for_a_meal_that_was_never_cooked_is_owed_back(tiffin, time, confirmed_by):
    customer = new_user()
    buy(plan("weekly-starter"), customer)
    vouchers = wallet_summary(customer.id).spendable
    order = place(lunch(2, vouchers=1), buyer(customer))
    claim(order, "609311110001")
    time.shift(timedelta(days=4))
    if confirmed_by == "staff":
        approve(order)
    else:
        statement(f"today,x,609311110001,{total_of(order)}", provider="upi")
    assert (order.status, balance_of(order).refunded) == ("cancelled", order.total)
    assert order.attention == "Its money came after the meal's time, and is owed back."
    assert (wallet_summary(customer.id).spendable, list(discrepancies())) == (vouchers, [])


def test_expired_orders_cannot_be_revived_to_use_up_a_limited_code(pocket, time):
    junk, orders = new_user(), []
    for _each in range(3):
        orders.append(place(plan("premium", coupon_code="FIRST3"), buyer(junk)))
        time.move_to(orders[-1].due_at)
        expire_due()
    claim(orders[0]), claim(orders[1])
    with pytest.raises(Refusal, match="unpaid order with this code"):
        claim(orders[2])
