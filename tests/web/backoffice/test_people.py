import json
from datetime import timedelta

import pyotp
import pytest
from sqlalchemy import select

from shop.accounts.roles import Role
from shop.core.db import db
from shop.core.scope import every
from shop.jobs.delivery import deliver_due
from shop.orders.models import Order
from shop.sales.fulfilling.sending import ship
from shop.sales.placing.place import place
from shop.subscriptions.memberships import current_membership
from tests.support.shopping import buy, buyer, goods, mail, new_user, plan, user


def turn_on_second_step(visitor):
    app = pyotp.TOTP(visitor.get("/admin/security").read("#secret"))
    page = visitor.press("Turn on", code=app.now(), current_password="demo-password")
    return app, [code.text for code in page.soup.select("main li code")]


def is_in(visitor):
    return visitor.get("/admin/orders").path == "/admin/orders"


def tables_holding(words):
    return {
        table.name
        for table in db.metadata.tables.values()
        if words in repr([tuple(row) for row in db.session.connection().execute(select(table))])
    }


def test_the_second_step_takes_each_code_once(vita, visit, time):
    app, recovery = turn_on_second_step(visit("admin"))
    visitor = visit("admin")
    assert "wrong, or has been used" in visitor.press("Sign in", code=app.now())
    assert not is_in(visitor)
    time.shift(timedelta(seconds=30))
    for code in (app.now(), recovery[0].lower()):
        for expected in (True, False):
            visitor = visit("admin")
            visitor.press("Sign in", code=code)
            assert is_in(visitor) is expected
    assert tables_holding(app.secret) == tables_holding(recovery[1]) == set()


def test_a_reset_link_does_not_skip_the_second_step(vita, visit):
    turn_on_second_step(visit("admin"))
    visitor = visit()
    visitor.get("/account/forgot")
    visitor.press("Send", email="admin@example.com")
    visitor.get(f"/account/reset/{mail('reset_password')[0].payload['token']}")
    assert "One more step" in visitor.press("Save", password="a new password")
    assert not is_in(visitor)


def test_an_owner_can_require_the_second_step(vita, visit):
    new_user("reviewer", role=Role.REVIEWER)
    owner, reviewer = visit("admin"), visit("reviewer")
    owner.get("/admin/settings/rules")
    assert "your own second step first" in owner.press("Save", require_totp="y")
    turn_on_second_step(owner)
    owner.get("/admin/settings/rules")
    owner.press("Save", require_totp="y")
    assert not is_in(reviewer)
    turn_on_second_step(reviewer)
    assert is_in(reviewer)


def test_an_invitation_goes_to_whoever_holds_the_mailbox(vita, visit):
    new_user("squatter")
    squatter, owner = visit("squatter"), visit("admin")
    owner.get("/admin/staff")
    owner.press("Invite", name="Colleague", email="squatter@example.com", role="manager")
    assert not is_in(squatter)
    colleague = visit()
    colleague.get(f"/account/reset/{mail('staff_invited')[0].payload['token']}")
    colleague.press("Save", password="their own password")
    assert is_in(colleague)
    assert colleague.get("/admin/settings").status == 403


def test_the_last_owner_stays_one(vita, visit):
    owner = visit("admin")
    owner.get("/admin/staff")
    assert "needs an owner" in owner.press("Change role", role="manager")


def test_staff_grant_and_extend_a_plan_with_a_reason(pocket, visit, time):
    owner = visit("admin")
    owner.get(f"/admin/customers/{user('customer').uid}")
    assert "Give a reason" in owner.press("Grant")
    owner.press("Grant", reason="Prize")
    owner.press("Extend", days="5", reason="Outage")
    assert current_membership(user("customer").id).days_left == 35
    assert "Outage" in owner.get("/admin/audit?q=extended")


def test_staff_take_back_a_gift_and_are_told_what_is_left(pocket, visit):
    owner = visit("admin")
    owner.get(f"/admin/customers/{user('customer').uid}")
    assert "30 days left (given" in owner.press("Grant", reason="Prize")
    assert "Give a reason" in owner.press("Take back")
    assert "Choose one of their gifts" in owner.press("Take back", gift="9" * 30, reason="Slip")
    page = owner.press("Take back", reason="Wrong customer")
    assert "They now have no paid plan" in page
    assert "Take back a gift" not in page
    assert "Wrong customer" in owner.get("/admin/audit?q=gift")


@pytest.mark.parametrize("who", ["customer", "guest@example.com"])
def test_a_persons_data_is_exported_then_erased_with_the_books_whole(vita, visit, who):
    email = buyer(who).email
    order, unpaid = buy(goods("vitamin-d3"), who), place(goods("shaker-bottle"), buyer(who))
    if who == "customer":
        buy(plan("gold"))
    deliver_due()
    owner = visit("admin")
    page = f"customers/{user(who).uid}" if who == "customer" else f"orders/{order.uid}"
    owner.get(f"/admin/{page}")
    exported = json.loads(owner.press("Download their data").response.text)
    assert (exported["email"], exported["orders"][0]["total"]) == (email, "108.89")
    owner.get(f"/admin/{page}")
    assert "Close their open orders" in owner.press("Erase", sure="on")
    owner.get(f"/admin/orders/{unpaid.uid}")
    owner.press("Cancel order", reason="Asked")
    owner.get(f"/admin/{page}")
    assert "still to be sent" in owner.press("Erase", sure="on")
    for paid in every(Order, Order.email == email, Order.status == "paid"):
        if paid.goods:
            ship(paid, "", by=user("admin"))
    owner.get(f"/admin/{page}")
    assert "have been erased" in owner.press("Erase", sure="on")
    assert (order.total, order.status, order.email) == (10_889, "paid", None)
    # The other demo shops have a customer of that name too.
    assert tables_holding(email) - {"users"} == {"invoices"}
    assert tables_holding("1 Example Street'") <= {"invoices"}
