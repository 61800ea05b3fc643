"""Memberships, wallet transfers and accounts."""

from dataclasses import replace

import pyotp
from shop.checkout.goodwill import give_days, give_plan
from shop.checkout.online_payment import come_back
from shop.checkout.returns import refund_order
from shop.reconciliation.arrivals import Source

from shop.accounts import recovery, registration, second_step, staff
from shop.accounts.roles import Role
from shop.core.scope import one
from shop.demo.fill import PASSWORD
from shop.plans.models import Interval, Plan, PlanKind, PlanPrice
from shop.reconciliation import decisions, forwarding, rules, uploads
from shop.reconciliation.statements import layout_for, remember_layout, statement_table
from shop.subscriptions.memberships import current_membership
from tests.support.gateways.paying import begin, turn_on
from tests.support.shopping import buy, mail, new_user, plan, save, user
from tests.support.transfers import bkash, credit, paste, premium

STATEMENT = """Date,Details,Transaction ID,Amount
14/11/2026,Received,CD45EF67G1,499.00
14/11/2026,Received,CD45EF67G7,250.00
"""


def pocket(stage):
    turn_on("paddle", keys=stage.paddle.keys)
    turn_on(stage.bkash.provider, keys=stage.bkash.keys)
    price = PlanPrice(interval=Interval.MONTHLY, currency="BDT", amount=99_900)
    save(Plan(kind=PlanKind.MEMBERSHIP, key="business", name="Business", prices=[price]))
    monthly, admin = plan("premium"), user("admin")
    for name in ("renewed", "changed", "refunded", "lapsed", "extended"):
        stage.name(f"first term of {name}", buy(monthly, new_user(name)))
    yield from range(2)
    stage.name("renewal", buy(replace(monthly, coupon_code="SAVE20"), "renewed"))
    stage.name("change of plan", buy(plan("business"), "changed"))
    buy(monthly, "refunded")
    give_days(current_membership(user("extended").id), 20, "An outage", by=admin)
    gift = one(Plan, Plan.key == "premium")
    give_plan(new_user("gifted"), gift, Interval.YEARLY, "A prize", by=admin)
    yield
    order = stage.name("refunded renewal", buy(plan("premium", Interval.YEARLY), "refunded"))
    refund_order(order, "Bought by mistake", by=admin)
    for name, server in (("paddle", stage.paddle), ("bkash", stage.bkash)):
        attempt = begin(replace(monthly, provider=server.provider), new_user(name))
        server.pay(attempt.reference)
        come_back(attempt, "success")
        stage.name(f"paid at {name}", attempt.order)
    stage.name("open renewal", premium("CD45EF67G0", who="renewed"))
    _transfers(stage)
    _accounts(stage)


def _transfers(stage):
    admin = user("admin")
    rules.change_rules(Source, "MYBANK", by=admin)
    secret = stage.keep("secrets", "phone", forwarding.add_forwarder("Shop phone", by=admin))
    stage.name("matched", premium("CD45EF67G1", who=new_user("matched")))
    forwarding.receive(forwarding.forwarder_with(secret), "bKash", bkash("CD45EF67G1"))
    stage.name("undone match", premium("CD45EF67G2", who=new_user("undone")))
    paste(bkash("CD45EF67G2"))
    decisions.undo_match(credit("CD45EF67G2"), "Somebody else's payment", by=admin)
    order = stage.name("part paid", premium("CD45EF67G3", who=new_user("short")))
    paste(bkash("CD45EF67G3", "400.00"))
    decisions.confirm_match(credit("CD45EF67G3"), order, by=admin)
    stage.name("awaiting payment", premium(who=new_user("slow")))
    paste(bkash("CD45EF67G4"), bkash("CD45EF67G5", "1,200.00"))
    decisions.set_aside(credit("CD45EF67G5"), by=admin)
    table = statement_table(content := STATEMENT.encode())
    remember_layout(table, layout_for(table))
    uploads.book_some(uploads.keep_upload("november.csv", content, "bkash"), by=admin)
    stage.keep("statements", "bkash", STATEMENT)
    uploads.keep_upload("not yet booked.csv", content.replace(b"G7", b"G8"), "bkash")


def _accounts(stage):
    secret = stage.keep("secrets", "authenticator", second_step.new_secret())
    careful = new_user("careful", role=Role.MANAGER)
    codes = second_step.enrol(careful, secret, pyotp.TOTP(secret).now())
    stage.keep("secrets", "recovery codes", codes)
    recovery.request_reset(new_user("forgetful").email, visitor="127.0.0.1")
    registration.register(
        "newcomer@example.com", PASSWORD, "নতুন", visitor="127.0.0.1", language="bn"
    )
    staff.invite("invited@example.com", "Invited", Role.REVIEWER, by=user("admin"))
    for topic, path in (
        ("reset_password", "reset"),
        ("confirm_email", "confirm"),
        ("staff_invited", "reset"),
    ):
        stage.keep("links", topic, f"/account/{path}/{mail(topic)[-1].payload['token']}")
