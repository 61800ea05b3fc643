from datetime import timedelta
from decimal import Decimal

import pytest

from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.money import Money
from shop.core.scope import one
from shop.operations.book_checks import discrepancies
from shop.orders.invoices import invoices_of
from shop.payments.balance import balance_of
from shop.payments.review_queue import claims_of
from shop.sales.fulfilling.fulfilment import record_transfer
from shop.sales.paying.cash import record_cash
from shop.sales.placing.place import place
from shop.sales.renewing.supplies import open_renewal
from shop.sales.settling.refund_records import close_refund
from shop.sales.settling.settle import Receipt, settle
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.consequences import consequences_of_undoing
from shop.sales.undoing.meal_plans import give_vouchers
from shop.sales.undoing.staff_refunds import refund_order
from shop.sales.undoing.voiding import void_payment
from shop.sales.upkeep.due_work import make_renewals
from shop.subscriptions.models import Subscription
from shop.vouchers.wallet import spendable_count, wallet_summary
from tests.support.gateways.paying import turn_on
from tests.support.meals import lunch
from tests.support.racing import race, refusals
from tests.support.shopping import buy, buyer, claim, goods, mail, new_user, pay, plan, user
from tests.support.transfers import undo_payment


def invoiced(order):
    signs = {"invoice": 1, "credit_note": -1}
    return sum(signs[each.kind] * each.content.total for each in invoices_of(order))


def test_a_false_claim_that_was_approved_is_undone_and_nothing_is_owed(vita):
    order = buy(goods("limited-tin"))
    undo_payment(order)
    assert (order.status, invoiced(order)) == ("awaiting_payment", 0)
    assert claims_of(order.id)[0].status == "rejected"
    cancel_order(order, "Never paid", by=user("admin"))
    assert (balance_of(order).refunds, list(discrepancies())) == ([], [])


def test_undoing_after_a_cancellation_drops_the_refund_of_money_that_never_came(vita):
    order = buy(goods("limited-tin"))
    cancel_order(order, "Changed their mind", by=user("admin"))
    undo_payment(order)
    assert (order.status, balance_of(order).refunds, invoiced(order)) == ("cancelled", [], 0)
    assert list(discrepancies()) == []


def test_what_was_credited_stays_off_the_price_when_the_payment_is_undone(vita):
    order = buy(goods("shaker-bottle", quantity=2, coupon_code="SAVE10"))
    half = order.total // 2
    refund_order(order, "One", by=user("admin"), quantities={order.items[0].id: Decimal(1)})
    undo_payment(order)
    assert (balance_of(order).due, balance_of(order).refunds, invoiced(order)) == (half, [], 0)
    pay(order)
    assert (order.status, invoiced(order), list(discrepancies())) == ("paid", half, [])


def test_a_payment_whose_refund_has_been_sent_cannot_be_undone(vita):
    order = buy(goods("limited-tin"))
    close_refund(refund_order(order, "Faulty", by=user("admin")), "R1", by=user("admin"))
    with pytest.raises(Refusal, match="has been refunded"):
        undo_payment(order)


def test_undoing_a_second_payment_leaves_the_order_paid_and_its_refunds_standing(vita):
    order = buy(goods("limited-tin"))
    refund_order(order, "Dented", by=user("admin"), amount=500)
    settle(order, Receipt("bank", "SECOND0001", Money(order.total, "EUR")), by=user("admin"))
    undo_payment(order)
    assert (order.status, [each.amount for each in balance_of(order).refunds]) == ("paid", [500])
    assert list(discrepancies()) == []


def test_a_hand_entry_can_be_made_again_under_the_same_id_once_it_is_undone(vita):
    order = place(goods("limited-tin"), buyer())
    record_transfer(order, "bank", order.total * 10, "REF1", by=user("admin"))
    undo_payment(order)
    record_transfer(order, "bank", order.total, "REF1", by=user("admin"))
    assert (order.status, balance_of(order).refunds) == ("paid", [])


def test_cash_recorded_by_mistake_is_due_again_and_the_order_does_not_expire(vita):
    turn_on("cod")
    order = place(goods("limited-tin", provider="cod"), buyer())
    record_cash(order, order.total, by=user("admin"))
    undo_payment(order)
    assert (balance_of(order).due, order.due_at) == (order.total, None)


def test_a_gateway_s_payment_is_refunded_not_undone(vita):
    order = place(goods("limited-tin"), buyer())
    settle(order, Receipt("stripe", "pi_12345678", Money(order.total, "EUR")))
    with pytest.raises(Refusal, match="paid online"):
        undo_payment(order)


def test_a_renewal_that_the_next_has_overtaken_is_cancelled_by_its_undo(vita, time):
    first = buy(goods("vitamin-d3", term_days=30))
    supply = one(Subscription, Subscription.id == first.subscription_id)
    time.shift(timedelta(days=25))
    make_renewals()
    renewal = pay(open_renewal(supply))
    time.shift(timedelta(days=30))
    make_renewals()
    delivery = supply.ends_at
    undo_payment(renewal)
    assert (renewal.status, balance_of(renewal).refunds) == ("cancelled", [])
    assert (supply.status, supply.ends_at, list(discrepancies())) == ("active", delivery, [])


def test_a_refunded_meal_gives_back_no_voucher_of_a_plan_whose_payment_was_undone(tiffin):
    family = new_user()
    pack = buy(plan("family-pack"), family)
    meal = buy(lunch(2, vouchers=1), family)
    undo_payment(pack)
    refund_order(meal, "Not cooked", by=user("admin"), amount=meal.total)
    assert db.session.scalar(spendable_count(family.id)) == 0
    assert list(discrepancies()) == []


def test_staff_first_see_which_vouchers_were_spent_and_gifts_are_withdrawn(tiffin):
    owner, friend = new_user(), new_user()
    order = buy(plan("family-pack"), owner)
    meals = one(Subscription, Subscription.id == order.subscription_id)
    give_vouchers(meals, friend.email, 110, by=owner)
    place(lunch(2, vouchers=2), buyer(friend))
    mails = len(mail())

    change = consequences_of_undoing(balance_of(order).payments[0], by=user("admin"))
    before, after = change.before, change.after
    assert (before.spent_vouchers, before.given_vouchers, after.given_vouchers) == (2, 108, 0)
    assert (order.status, len(mail()), len(invoices_of(order))) == ("paid", mails, 1)

    undo_payment(order)
    assert (wallet_summary(friend.id).spendable, list(discrepancies())) == (0, [])


def test_two_staff_undoing_one_payment_credit_it_once(install, vita, guard):
    order = buy(goods("limited-tin"))
    payment = balance_of(order).payments[0]
    kind, id_ = type(payment), payment.id

    def undo():
        void_payment(one(kind, kind.id == id_), "Slip", by=user("admin"))

    with guard:
        assert refusals(race(install, [undo, undo])) == ["This payment has already been undone."]
        assert invoiced(order) == 0


def test_an_approval_is_undone_from_the_order_s_page_after_a_look_at_what_goes(pocket, visit):
    order, staff = buy(plan("premium")), visit("admin")
    staff.get(f"/admin/orders/{order.uid}")
    assert "Premium Plan ends now." in staff.follow("Undo")
    assert "Its invoice gets a credit note for ৳499.00." in staff.page
    assert "Fill this in." in staff.press("Undo the payment")
    assert "The payment is undone." in staff.press("Undo the payment", reason="Not received")
    assert order.status == "awaiting_payment"


def test_a_reviewer_can_undo_right_after_approving_but_not_later(pocket, visit, time):
    new_user("rita", role="reviewer")
    waiting, staff = claim(place(plan("premium"), buyer())), visit("rita")
    card = staff.htmx(f"/admin/payments/{waiting.uid}/approval", {"csrf_token": staff.token()})
    link = card.soup.find("a", href=lambda href: href.endswith("/undoing"))["href"]
    assert staff.get(link).status == 200
    time.shift(timedelta(minutes=16))
    assert staff.get(link).status == 403
