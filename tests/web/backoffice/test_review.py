from shop.accounts.roles import Role
from shop.core.scope import every
from shop.jobs.delivery import deliver_due
from shop.payments.models import Claim
from tests.support.shopping import new_user


def waiting():
    return every(Claim, Claim.status == "submitted")


def test_the_queue_is_oldest_first_searchable_and_links_duplicates(vita, visit):
    staff = visit("admin")
    cards = staff.get("/admin/payments").soup.select(".claim")
    assert [card["id"] for card in cards] == [f"claim-{claim.uid}" for claim in waiting()]
    assert cards[2].select_one(".notice a")["href"].endswith(cards[1]["id"])
    assert len(staff.get("/admin/payments?q=demo nl 4132").soup.select(".claim")) == 2
    assert len(staff.get("/admin/payments?q=sanne").soup.select(".claim")) == 1


def test_a_reviewer_decides_without_javascript_and_the_owner_sees_who_did(vita, visit):
    new_user("reviewer", role=Role.REVIEWER)
    staff = visit("reviewer")
    staff.follow("Payments to review")
    assert "Approved" in staff.press("Approve")
    assert "Give a reason" in staff.press("Send", reason=" ")
    staff.press("Send", reason="Not on the statement")
    assert len(waiting()) == 1
    assert (staff.get("/admin/mail").status, staff.get("/admin/audit").status) == (403, 403)
    log = visit("admin").get("/admin/audit?q=reviewer@")
    assert "Claim approved" in log
    assert "Not on the statement" in log


def test_a_second_decision_shows_the_first_in_place(vita, visit):
    staff, url = visit("admin"), f"/admin/payments/{waiting()[0].uid}/approval"
    for _again in range(2):
        row = staff.htmx(url, {"csrf_token": staff.token()})
    assert "Approved" in row
    assert "already been reviewed" in row


def test_orders_are_listed_filtered_and_cancelled(vita, visit):
    staff = visit("admin")
    assert len(staff.get("/admin/orders?status=in_review").soup.select("tbody tr")) == 3
    staff.get("/admin/orders?q=%231001")
    assert "Payment received" in staff.follow("#1001")
    assert "Refund owed" in staff.press("Cancel order", reason="Out of stock")


def test_without_a_mail_server_the_owner_reads_the_mail(vita, visit):
    staff = visit("admin")
    staff.follow("Payments to review")
    assert "Email is not set up" in staff.press("Approve")
    deliver_due()
    staff.get("/admin/mail")
    assert "Hello Sanne Visser" in staff.follow("Payment approved")
