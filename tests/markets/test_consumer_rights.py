from datetime import UTC, datetime, timedelta

from shop.core.scope import every
from shop.jobs.mail_content import write_letter
from shop.orders.invoices import invoices_of
from shop.orders.models import Order
from shop.orders.withdrawals import Withdrawal, declare_withdrawal, offers_withdrawal
from shop.payments.balance import balance_of
from shop.sales.fulfilling.sending import mark_delivered, ship
from shop.sales.fulfilling.work_lists import TO_SEND
from shop.sales.placing.place import place
from shop.sales.settling.refund_records import close_refund
from shop.sales.undoing.cancel import cancel_order
from shop.sales.undoing.returns import Returned, Terms, take_back
from shop.sales.upkeep.personal_data import Person, erase_person
from shop.shops.pages import InfoPage
from tests.support.gateways.paying import last_order
from tests.support.shopping import buy, buyer, change_shop, goods, mail, pay, plan, save, user
from tests.support.sweeping import sweep


def last_letter(topic):
    return write_letter(mail(topic)[-1]).text


def test_the_order_button_states_the_duty_to_pay_with_the_terms_beside_it(vita, visit):
    save(InfoPage(slug="voorwaarden", title="Voorwaarden", body="We deliver on <Tuesdays>."))
    change_shop(terms_page="voorwaarden")
    guest = visit()
    assert guest.add("shaker-bottle").read(".paybar button") == "Place order with obligation to pay"
    terms = guest.get(guest.page.soup.select_one(".paybar a")["href"])
    assert "within 14 days" in terms and "We deliver on <Tuesdays>." in terms


def test_outside_the_union_there_is_none_of_it(pocket, visit):
    customer = visit("customer")
    page = customer.get("/plans")
    assert page.read(".paybar button") == "Subscribe" and "Withdraw" not in page
    assert [customer.get(path).status for path in ("/terms", "/withdraw")] == [404, 404]
    buy(plan("premium"))
    assert "withdraw" not in last_letter("payment_approved")


def test_the_confirmation_has_the_address_the_terms_and_how_it_renews(vita):
    change_shop(legal_details="Kade 1, Utrecht", company_number="12345678")
    buy(goods("vitamin-d3", term_days=90))
    for text in map(last_letter, ("order_placed", "payment_approved")):
        for words in ("Kade 1, Utrecht", "KvK number: 12345678", "1 Example Street", "/withdraw"):
            assert words in text
        assert "renews every 90 days" in text and "Nothing is charged automatically" in text
        assert "I hereby give notice" in text and "You pay for the return" in text
    buy(goods("shaker-bottle"))
    assert "It does not renew" in last_letter("order_placed")


def test_a_business_is_on_the_invoice_and_on_its_renewals(vita, visit, time):
    guest = visit()
    guest.add("vitamin-d3")
    page = guest.place_order(company="Voorbeeld BV", tax_number="<>")
    assert "Enter one like" in page and page.value("company") == "Voorbeeld BV"
    guest.place_order(tax_number="nl 1234.56.789.b01")
    first = pay(last_order())
    assert invoices_of(first)[0].content.buyer[-1] == "VAT number: NL123456789B01"
    time.shift(timedelta(days=first.term_days - 3))
    sweep()
    (renewal,) = every(Order, Order.subscription_id == first.subscription_id, Order.id > first.id)
    assert renewal.company == "Voorbeeld BV"


def test_a_guest_withdraws_gets_a_receipt_and_staff_take_the_return(vita, visit):
    order, guest, staff = buy(goods("shaker-bottle"), "ada@example.com"), visit(), visit("admin")
    ship(order, "", by=user("admin"))
    for _twice in range(2):
        guest.get("/")
        guest.follow("Withdraw from contract here")
        typed = {"name": "Ada", "order": order.label}
        assert "no order" in guest.press("Confirm withdrawal", typed, email="eve@example.com")
        assert "your receipt" in guest.press("Confirm withdrawal", email="ada@example.com")
    (receipt,) = (write_letter(each).text for each in mail("withdrawal_received"))
    assert "The whole order" in receipt and "Europe/Amsterdam" in receipt
    assert "has withdrawn. Take the goods back. Refund by" in staff.get("/admin/today")
    staff.get(f"/admin/orders/{order.uid}")
    assert "Record what came back" in staff.follow("Take the return")
    back = {order.lines[0].id: Returned(order.lines[0].quantity)}
    take_back(order, back, Terms(with_charges=True), "Withdrawn", by=user("admin"))
    assert "has withdrawn" not in staff.get("/admin/today")


def test_a_withdrawn_order_is_not_on_the_list_to_send_until_staff_have_looked(vita, visit):
    order, customer, staff = buy(goods("shaker-bottle")), visit("customer"), visit("admin")
    customer.get(f"/withdraw?of={order.token}")
    customer.press("Confirm withdrawal", goods="one, see evil.example/win")
    assert order not in every(Order, TO_SEND) and "evil" not in last_letter("withdrawal_received")
    staff.get(f"/admin/orders/{order.uid}")
    staff.press("Close the withdrawal")
    assert order in every(Order, TO_SEND)


def test_the_period_runs_from_delivery_and_a_late_statement_is_left_to_staff(vita, time):
    order = buy(goods("shaker-bottle"))
    ship(order, "", by=user("admin"))
    # A Saturday, so the fourteenth day is one too.
    time.move_to(datetime(2041, 6, 1, 12, tzinfo=UTC))
    assert offers_withdrawal(order)
    mark_delivered(order, by=user("admin"))
    time.shift(timedelta(days=16))
    assert offers_withdrawal(order)
    time.shift(timedelta(days=1))
    assert not offers_withdrawal(order)
    assert declare_withdrawal(order, "Ada", "ada@example.com", "").is_late


def test_erasing_a_customer_takes_their_withdrawal_along(vita):
    order = buy(goods("shaker-bottle"), "ada@example.com")
    declare_withdrawal(order, "Ada", "other@example.com", "")
    cancel_order(order, "Withdrawn", by=user("admin"))
    close_refund(balance_of(order).refunds[0], "BACK1", by=user("admin"))
    erase_person(Person(None, "ada@example.com"), by=user("admin"))
    assert every(Withdrawal)[0].email == "" and mail("withdrawal_received") == []


def test_a_withdrawn_order_that_is_then_paid_is_still_not_sent(vita):
    order = place(goods("shaker-bottle"), buyer())
    declare_withdrawal(order, "Ada", "ada@example.com", "")
    assert pay(order) not in every(Order, TO_SEND)
