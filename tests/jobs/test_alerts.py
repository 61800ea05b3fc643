from datetime import timedelta

import pytest

from shop.accounts.roles import Permission, Role
from shop.accounts.sign_out import sign_out_everywhere
from shop.attention.devices import Device
from shop.attention.problems import report_problem
from shop.core.scope import every
from shop.jobs.alerts import send_alerts
from shop.jobs.delivery import deliver_due
from shop.sales.paying.staff_orders import take_order
from shop.sales.placing.place import place
from shop.sales.quoting.agreement import Agreement
from tests.support.push_server import PushServer
from tests.support.shopping import buyer, claim, goods, mail, new_user, user


@pytest.fixture
def service(install, vita):
    install.configure(SHOP_PRIVATE_ADDRESSES="on")
    with PushServer() as running:
        yield running


def an_order():
    return place(goods("shaker-bottle"), buyer("guest@example.com"))


def alerts():
    send_alerts()
    deliver_due()
    return [(each.recipient.partition("@")[0], each.subject) for each in mail("staff_alert")]


def turn_on(staff, service):
    return staff.post("/admin/alerts/devices", service.subscription | {"csrf_token": staff.token()})


def test_an_owner_is_emailed_by_default_and_a_rush_is_gathered_into_one(vita, time):
    new_user("manager", role=Role.MANAGER)
    first = an_order()
    assert alerts() == [("admin", f"New order {first.label}")]
    for _each in range(5):
        an_order()
    assert len(alerts()) == 1
    time.shift(timedelta(minutes=2))
    assert alerts()[1:] == [("admin", "5 new orders")]


def test_each_member_of_staff_chooses_and_hears_only_what_their_role_may_see(vita, visit):
    new_user("reviewer", role=Role.REVIEWER)
    for who, topics in (("reviewer", ["claims", "problems"]), ("admin", None)):
        staff = visit(who)
        staff.get("/admin/alerts")
        staff.press("Save", email=topics)
    order = claim(an_order()).order
    report_problem("keys", "A key was refused.", path="/admin/", needs=Permission.MANAGE_SHOP)
    assert alerts() == [("reviewer", f"Payment to review for {order.label}")]


def test_nobody_is_alerted_to_the_order_that_they_took(vita):
    take_order(goods("shaker-bottle"), buyer("guest@example.com"), Agreement(), by=user("admin"))
    assert alerts() == []


def test_a_push_is_encrypted_signed_and_leads_to_the_claim(service, visit):
    assert turn_on(visit("admin"), service).status == 201
    waiting = claim(an_order())
    alerts()
    (push,) = service.pushes
    assert push["path"] == f"/admin/orders/{waiting.order.uid}#claim-{waiting.uid}"


@pytest.mark.parametrize("everywhere", [False, True])
def test_pushes_end_with_the_sign_in(service, visit, everywhere):
    owner = visit("admin")
    turn_on(owner, service)
    if everywhere:
        sign_out_everywhere(user("admin"), by=user("admin"))
    else:
        owner.get("/admin/today")
        owner.press("Sign out")
    an_order()
    alerts()
    assert (service.pushes, every(Device)) == ([], [])


def test_a_subscription_that_is_gone_is_dropped(service, visit):
    turn_on(visit("admin"), service)
    service.status = 410
    an_order()
    alerts()
    assert len(service.pushes) == 1 and every(Device) == []


def test_a_push_goes_to_no_private_address(vita, visit):
    with PushServer() as service:
        assert "private address" in turn_on(visit("admin"), service)
