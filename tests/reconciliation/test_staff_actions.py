from datetime import timedelta

import pytest

from shop.core.scope import every, one
from shop.operations.book_checks import discrepancies
from shop.orders.invoices import invoices_of
from shop.payments.balance import balance_of
from shop.payments.review_queue import claims_of
from shop.reconciliation import staff_actions
from shop.sales.fulfilling.sending import ship
from shop.sales.paying.cash import record_cash
from shop.sales.paying.claims import reject_claim
from shop.sales.placing.place import place
from shop.sales.renewing.supplies import open_renewal
from shop.sales.settling.settle import AlreadyPaidWith
from shop.sales.upkeep.due_work import make_renewals
from shop.subscriptions.memberships import current_membership
from shop.subscriptions.models import Subscription
from shop.vouchers.wallet import usage_of
from tests.support.gateways.paying import turn_on
from tests.support.meals import lunch
from tests.support.shopping import (
    buy,
    buyer,
    claim,
    goods,
    mail,
    new_user,
    pay,
    plan,
    user,
    variant,
)
from tests.support.transfers import (
    approve,
    bkash,
    credit,
    outcomes,
    paste,
    premium,
    seen,
    statement,
    total_of,
)

ID = "CD45EF67GH"


def undo(transaction_id=ID):
    staff_actions.undo_match(credit(transaction_id), "Not your payment", by=user("admin"))


def pay_by_bank(order):
    statement(f"today,{order.reference},{ID},{total_of(order)}", provider="bank")


def test_approving_an_underpaid_claim_books_what_came_and_the_rest_then_settles_it(pocket):
    order = premium(ID)
    paste(bkash(ID, "400.00"))
    approve(order)
    assert (order.status, balance_of(order).due) == ("awaiting_payment", 9900)
    assert len(mail("payment_short")) == 1
    claim(order, "ZZ99YY88XX")
    paste(bkash("ZZ99YY88XX", "99.00"))
    assert order.status == "paid"


def test_an_overpayment_is_booked_with_a_refund_owed_which_undoing_drops(pocket):
    order = premium(ID)
    paste(bkash(ID, "500.00"))
    approve(order)
    assert (order.status, balance_of(order).refunded) == ("paid", 100)
    undo()
    assert (balance_of(order).refunds, balance_of(order).due) == ([], 49_900)


def test_a_confirmed_near_miss_pays_under_the_real_id_and_only_once(pocket):
    order = premium("CD45EF67GX")
    paste(bkash(ID))
    staff_actions.confirm_match(credit(ID), order, by=user("admin"))
    assert [payment.key for payment in balance_of(order).payments] == [ID]
    assert claims_of(order.id)[0].status == "verified"
    with pytest.raises(AlreadyPaidWith):
        staff_actions.confirm_match(credit(ID), premium(), by=user("admin"))


def test_a_near_miss_approved_as_typed_keeps_the_real_id_from_settling_another_order(pocket):
    order = premium("CD45EF67GX")
    paste(bkash(ID))
    approve(order)
    assert (premium(ID).status, credit(ID).reason) == ("in_review", "maybe_repeat")


def test_a_suggestion_is_withdrawn_when_the_claim_s_own_money_comes(pocket):
    premium(ID)
    paste(bkash("CD45EF67GX"))
    paste(bkash(ID))
    assert (credit("CD45EF67GX").reason, credit("CD45EF67GX").order) == ("no_claim", None)


@pytest.mark.parametrize("first_seen", ["by hand", "on a statement"])
def test_a_second_sighting_is_tied_to_the_payment_and_cannot_pay_again(pocket, first_seen):
    order = premium("MISTYPED01")
    if first_seen == "by hand":
        approve(order)
    else:
        statement(f"today,{order.reference},,499")
    assert outcomes(paste(bkash(ID, ref=order.reference))) == ["maybe_repeat"]
    staff_actions.confirm_repeat(credit(ID), order, by=user("admin"))
    assert (balance_of(order).received, len(seen())) == (49_900, 1)
    with pytest.raises(AlreadyPaidWith):
        approve(premium(ID))


def test_a_claim_approved_for_more_than_came_is_flagged(pocket):
    approve(premium(ID))
    assert outcomes(paste(bkash(ID, "49.00"))) == ["booked_differently"]


def test_undoing_takes_back_the_grant_credits_the_invoice_and_frees_the_money(pocket):
    wrong = premium(ID)
    paste(bkash(ID))
    right = premium(ID)
    undo()
    assert (wrong.status, wrong.paid_at, balance_of(wrong).kept) == ("awaiting_payment", None, 0)
    assert current_membership(wrong.customer_id).is_free
    assert [(each.kind, each.content.total) for each in invoices_of(wrong)] == [
        ("invoice", 49_900),
        ("credit_note", 49_900),
    ]
    assert right.status == "in_review"
    approve(right)
    assert (right.status, credit(ID).order) == ("paid", right)


def test_undone_money_does_not_settle_again_on_its_own(pocket):
    order = premium(ID)
    paste(bkash(ID))
    undo()
    claim(order, ID)
    paste(bkash(ID))
    assert (order.status, credit(ID).reason) == ("in_review", "undone")


def test_a_shipped_order_whose_payment_is_undone_is_flagged_and_does_not_expire(vita):
    order = place(goods("limited-tin"), buyer())
    pay_by_bank(order)
    ship(order, "", by=user("admin"))
    undo()
    assert (order.attention, order.due_at) == ("Shipped, but its payment was undone.", None)


def test_undoing_a_renewal_takes_its_days_back(vita, time):
    supply = one(
        Subscription, Subscription.id == buy(goods("vitamin-d3", term_days=30)).subscription_id
    )
    delivery = supply.ends_at
    time.shift(timedelta(days=25))
    make_renewals()
    pay_by_bank(open_renewal(supply))
    assert supply.ends_at == delivery + timedelta(days=30)
    undo()
    assert (supply.ends_at, open_renewal(supply).status) == (delivery, "awaiting_payment")


def test_a_meal_plan_paid_again_goes_on_with_the_vouchers_and_days_it_had_left(tiffin, time):
    customer = new_user()
    order = place(plan("monthly-pro"), buyer(customer))
    pay_by_bank(order)
    meals = one(Subscription, Subscription.id == order.subscription_id)
    ends_at, issued = meals.ends_at, meals.vouchers_issued
    place(lunch(vouchers=1), buyer(customer))
    undo()
    assert usage_of([meals.id])[meals.id].remaining == 0
    time.shift(timedelta(days=1))
    pay(order)
    usage = usage_of([meals.id])[meals.id]
    assert (usage.used, usage.remaining) == (1, issued - 1)
    assert every(Subscription, Subscription.customer_id == customer.id) == [meals]
    assert (meals.status, meals.ends_at) == ("active", ends_at + timedelta(days=1))
    assert list(discrepancies()) == []


def test_money_set_aside_settles_nothing_until_it_is_brought_back(pocket):
    paste(bkash(ID))
    staff_actions.set_aside(credit(ID), by=user("admin"))
    order = premium(ID)
    assert order.status == "in_review"
    staff_actions.bring_back(credit(ID), by=user("admin"))
    assert order.status == "paid"


def test_rejecting_a_claim_for_shipped_goods_does_not_put_them_back_in_stock(vita):
    order = place(goods("limited-tin"), buyer())
    pay_by_bank(order)
    ship(order, "", by=user("admin"))
    undo()
    reject_claim(claim(order), by=user("admin"), reason="Not found")
    assert (variant("limited-tin").stock, order.due_at) == (2, None)
    assert list(discrepancies()) == []


def test_cash_can_be_taken_again_after_a_part_payment_beside_it_is_undone(vita):
    turn_on("cod")
    order = place(goods("limited-tin", provider="cod"), buyer())
    statement(f"today,{order.reference},{ID},10.00", provider="bank")
    staff_actions.confirm_match(credit(ID), order, by=user("admin"))
    record_cash(order, order.total - 1000, by=user("admin"))
    undo()
    record_cash(order, 1000, by=user("admin"))
    assert order.status == "paid"
