from datetime import timedelta
from urllib.parse import parse_qs, urlsplit

import pytest

from shop.core.errors import Refusal
from shop.core.scope import every
from shop.orders.invoices import invoices_of
from shop.payments.balance import balance_of
from shop.plans.models import Plan
from shop.sales.fulfilling.kitchen_list import kitchen_list
from shop.sales.fulfilling.sending import ship
from shop.sales.placing.place import place
from shop.sales.placing.ways_to_pay import pay_by
from shop.sales.quoting.preview import preview
from shop.sales.undoing.cancel import customer_may_cancel
from tests.support.gateways.paying import last_order, turn_on
from tests.support.meals import lunch
from tests.support.shopping import buyer, change, goods, plan, user, variant
from tests.support.sweeping import sweep


def order_bottle(guest, provider):
    guest.add("shaker-bottle")
    guest.get("/checkout")
    return guest.place_order(provider=provider)


def test_a_cash_order_never_expires_ships_unpaid_and_is_recorded_once(vita, visit, time):
    turn_on("cod")
    assert "have €30.25 ready" in order_bottle(visit(), "cod")
    order = last_order()
    time.shift(timedelta(days=10))
    sweep()
    ship(order, "", by=user("admin"))
    staff = visit("admin")
    form = staff.get(f"/admin/orders/{order.uid}").form("Record €30.25")
    staff.post(*form)
    assert "can no longer be done" in staff.post(*form)
    assert order.status == "paid" and len(invoices_of(order)) == 1
    assert [(p.provider, p.amount) for p in balance_of(order).payments] == [("cod", 3025)]


def test_a_customer_cannot_record_their_own_cash(vita, visit):
    turn_on("cod")
    order, customer = place(goods("shaker-bottle", provider="cod"), buyer()), visit("customer")
    fields = {"amount": order.total, "csrf_token": customer.token()}
    assert customer.post(f"/admin/orders/{order.uid}/cash", fields).status == 403


def test_a_cash_meal_is_cooked_and_is_firm_after_the_cutoff(tiffin, time):
    turn_on("cod")
    order = place(lunch(provider="cod"), buyer())
    assert order in kitchen_list(order.kitchen, order.meal_day, order.meal_window).deliveries
    assert customer_may_cancel(order)
    time.shift(timedelta(days=3))
    assert not customer_may_cancel(order)
    with pytest.raises(Refusal):
        pay_by(order, "upi")


def test_a_plan_is_not_sold_for_cash_or_by_message(tiffin):
    turn_on("cod")
    turn_on("whatsapp", account="98765 43210")
    assert [p.key for p in preview(plan(every(Plan)[0].key), buyer()).providers] == ["upi"]


def test_changing_to_cash_and_back_stops_and_starts_the_deadline(vita, visit):
    turn_on("cod")
    guest = visit()
    order_bottle(guest, "bank")
    guest.follow("Cash on delivery")
    guest.press("Choose this way to pay")
    order = last_order()
    assert (order.provider, order.due_at) == ("cod", None)
    guest.follow("Bank transfer")
    guest.press("I have paid", transaction_id="TX12345678")
    assert order.provider == "bank" and order.due_at


def test_a_whatsapp_order_is_saved_first_and_its_message_has_all_of_it(vita, visit):
    turn_on("whatsapp", account="06 1234 5678")
    change(variant("shaker-bottle").product, title="Salt & #1 + চাল")
    page = order_bottle(visit(), "whatsapp")
    link, order = urlsplit(page.soup.select_one("a[href*='wa.me']")["href"]), last_order()
    assert (link.netloc, link.path) == ("wa.me", "/31612345678")
    first, line, total = parse_qs(link.query)["text"][0].splitlines()
    assert order.label in first and total == "Total: €30.25"
    assert line.startswith("1 × Salt & #1 + চাল") and line.endswith("€25.00")
    staff = visit("admin")
    staff.get(f"/admin/orders/{order.uid}")
    staff.press("Record")
    assert order.status == "paid"
