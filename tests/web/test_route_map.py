"""Walks every route, pages and APIs alike, by its rule and its URL arguments.

A new route is covered without being named here. If it takes a kind of record that no demo shop
has, add one in `add_records`. If its argument names no record, list it in `NAMES_NO_RECORD`.
"""

import re
from io import BytesIO
from itertools import product

import pytest
from flask import Flask
from PIL import Image
from sqlalchemy import select

from shop.accounts.roles import PERMISSIONS, Role
from shop.attention.devices import Device
from shop.attention.problems import report_problem
from shop.core.db import db
from shop.core.scope import one
from shop.imports.payments.messages import read_messages
from shop.imports.products.uploads import upload
from shop.outbox.webhooks import Endpoint, Topic, add_endpoint, send_test
from shop.payments.gateways.attempts import Attempt, Flow
from shop.reconciliation.forwarding import add_forwarder
from shop.reconciliation.unclear_messages import keep_unclear
from shop.reconciliation.uploads import keep_upload
from shop.sales.fulfilling.sending import ship
from shop.sales.paying.claims import Transfer, submit_claim
from shop.sales.placing.place import place
from shop.sales.undoing.staff_refunds import refund_order
from shop.shops.pages import InfoPage
from shop.transfers.arrivals import Source
from shop.web import access
from shop.web.access import PageRule, shopless
from shop.web.api.callers import ApiRule, Who
from shop.web.api.shapes import uuid_of
from tests.support.api import App
from tests.support.meals import lunch
from tests.support.shopping import buy, buyer, goods, new_user, plan, save, user
from tests.support.transfers import bkash, paste
from tests.support.visitor import Visitor

SHOPS = ("vita", "tiffin", "pocket")

# Routes that belong to the install. They hold nothing of a customer's.
SHOPLESS = {
    "asset",
    "root.health",
    "root.may_have_certificate",
    "root.theme",
    "root.media",
    "api.openapi",
}

# Routes with a rule of their own kind, such as a gateway's signature, and where that is tested.
OWN_RULES = {"webhooks.receive": "tests/gateways", "sms_inbox.post": "tests/reconciliation"}

# Their argument is a signed link, or a key into the caller's own account or cart.
NAMES_NO_RECORD = (
    "/account/reset/<token>",
    "/account/confirm/<token>",
    "/account/welcome/<token>",
    "/setup/<token>",
    "/office/icon-<int:size>.png",
    "/admin/settings/<topic>",
    "/admin/export/<name>.csv",
    "/admin/payment-methods/<key>",
    "/admin/payment-methods/<key>/test",
    "/admin/payment-methods/<key>/removal",
    "/account/addresses/<key>/removal",
    "/api/catalog/cart/items/<int:item_id>",
)

# Enough for a route to get as far as looking for its record.
BODY = {"action": "reject"}


def add_records(slug):
    """One of everything, and what can be a customer's is customer@example.com's."""
    if slug == "vita":
        order = buy(goods("vitamin-d3", term_days=90))
        refund_order(order, "Dent", by=user("admin"), amount=100)
        ship(order, "3SABC123", by=user("admin"))
        report_problem("route-map", "Something needs a look.", path="/admin/orders")
        blank = dict.fromkeys(
            ("endpoint", "digest", "key", "sealed_secret", "stamp", "sign_in"), ""
        )
        save(Device(user_id=user("admin").id, name="Phone", **blank))
        save(InfoPage(slug="returns", title="Returns", body="Within 30 days."))
        upload(b"Name,Price\nRice,1\n", "products.csv", by=user("admin"))
        new_user(role=Role.REVIEWER)
    elif slug == "tiffin":
        buy(plan("family-pack"))
        buy(lunch(vouchers=1))
    else:
        picture = BytesIO()
        Image.new("RGB", (9, 9)).save(picture, "PNG")
        picture.seek(0)
        submit_claim(place(plan("premium"), buyer()), Transfer("bkash", "ROUTEMAP01"), picture)
        paste(bkash("ROUTEMAP02"))
        keep_upload("statement.csv", b"Date,Amount\n2026-04-03,5\n", "bkash")
        add_forwarder("Phone", by=user("admin"))
        keep_unclear(read_messages("New: Tk 499 received", Source.PASTED), Source.PASTED)
        order = place(plan("premium"), buyer("admin"))
        save(Attempt(order=order, provider="test", flow=Flow.PAGE, amount=1, currency="BDT"))
    add_endpoint("https://hooks.example.com", [Topic.ORDER_PAID], by=user("admin"))
    send_test(one(Endpoint))


def routes(install):
    """Removals come last, so that the other routes still find their records."""
    found = [
        (route, method, getattr(install.app.view_functions[route.endpoint], "access_rule", None))
        for route in install.app.url_map.iter_rules()
        for method in sorted(route.methods - {"HEAD", "OPTIONS"})
    ]
    return sorted(found, key=lambda each: any(w in each[0].rule for w in ("remov", "delet")))


def path_of(route, values):
    return route.build(dict(zip(sorted(route.arguments), values, strict=True)), False)[1]


def any_path(route):
    return path_of(route, [1] * len(route.arguments))


def newest_rows(shop_id, customer_id=None):
    """The shop's, or the customer's, two newest rows of each table."""
    rows = []
    for table in db.metadata.tables.values():
        if (
            "shop_id" in table.c
            and "id" in table.c
            and (not customer_id or "customer_id" in table.c)
        ):
            mine = table.c.customer_id == customer_id if customer_id else table.c.shop_id == shop_id
            newest = db.session.execute(
                select(table).where(mine).order_by(table.c.id.desc()).limit(2)
            )
            rows += [{**row._mapping, "_table": table.name} for row in newest]
    return rows


def paths_to(route, rule, rows):
    """The route's address for each row that its arguments could name."""

    def values(argument):
        if isinstance(rule, ApiRule):
            uids = [row["uid"] for row in rows if "uid" in row]
            return (
                [uuid_of(uid) for uid in uids] if rule.dialect.title == "Manual billing" else uids
            )
        column = argument.rpartition("_")[2]
        fitting = rows
        if column == "id" or len(route.arguments) > 1:
            # Numbers repeat between tables, so the word before the argument says which is meant.
            table = re.search(rf"([\w-]+)/<[^>]*\b{argument}>", route.rule)[1].replace("-", "_")
            fitting = [row for row in rows if row["_table"] in (table, f"info_{table}")]
            if not any(column in row for row in fitting):
                # A parcel's or a payment's number is its id.
                column = "id"
        return list(dict.fromkeys(row[column] for row in fitting if row.get(column)))

    return [path_of(route, each) for each in product(*map(values, sorted(route.arguments)))]


class Caller:
    """One person, or nobody, with both a session and a bearer token."""

    def __init__(self, install, slug, account=None):
        self.pages, self.api = Visitor(install.app, slug), App(install, account)
        if account:
            self.pages.sign_in(account.email)
        self.form = {"csrf_token": self.pages.token()}

    def open(self, rule, method, path):
        if isinstance(rule, ApiRule):
            return self.api.send(method, path, BODY)
        return self.pages.client.open(self.pages.root + path, method=method, data=self.form)


def test_every_route_declares_a_rule_that_is_tested(install):
    for route, _method, rule in routes(install):
        assert rule is not None, f"{route} declares no access rule"
        if rule is shopless:
            assert route.endpoint in SHOPLESS, f"{route} is open to everyone"
        else:
            assert isinstance(rule, PageRule | ApiRule) or route.endpoint in OWN_RULES, route
        if route.rule.startswith("/admin/"):
            assert rule.needs_sign_in and rule.permission, f"{route} is open to customers"


def test_a_route_without_a_rule_does_not_answer():
    app = Flask("forgetful")
    access.install(app)
    app.get("/secret")(lambda: "secret")
    assert app.test_client().get("/secret").status_code == 500


def test_every_page_refuses_the_wrong_role(install, vita):
    nobody = Caller(install, "vita")
    staff = {role: Caller(install, "vita", new_user(role=role)) for role in Role}
    with install.shop("pocket"):
        outsider = Caller(install, "pocket", user("admin"))
    cookie = outsider.pages.client.get_cookie("tillside-pocket", path="/s/pocket")
    outsider.pages.client.set_cookie("tillside-vita", cookie.value, path="/s/vita")
    outsider.pages.root = "/s/vita"
    for route, method, rule in routes(install):
        if isinstance(rule, PageRule) and rule.needs_sign_in:
            for stranger in (nobody, outsider):
                answer = stranger.open(rule, method, any_path(route))
                assert "/account/sign-in" in answer.headers.get("Location", ""), route
            for role, caller in staff.items():
                if rule.permission and rule.permission not in PERMISSIONS[role]:
                    assert caller.open(rule, method, any_path(route)).status_code == 403, route


def test_every_api_route_refuses_the_wrong_credential(install, vita, visit):
    with install.shop("pocket"):
        foreign = App(install, "admin", root="/s/vita")
    by_cookie = App(install)
    by_cookie.client = visit("admin").client
    keys = [App(install, token="demo-key-pocket"), App(install, token="demo-key-vita")]
    wrong = {
        Who.ANYONE: [],
        Who.GUEST: [foreign, *keys],
        Who.CUSTOMER: [App(install), by_cookie, foreign, *keys],
        Who.REVIEWER: [App(install), by_cookie, foreign, *keys],
        Who.SERVER: [App(install), by_cookie, App(install, "admin"), keys[0]],
    }
    for route, method, rule in routes(install):
        if isinstance(rule, ApiRule):
            for app in wrong[rule.who]:
                assert app.send(method, any_path(route)).status_code == 401, route
            if rule.who is Who.REVIEWER:
                assert App(install, "customer").send(method, any_path(route)).status_code == 403


@pytest.mark.exhaustive
def test_every_route_finds_a_record_for_its_owner_and_for_no_other_customer_or_shop(install):
    shop_rows, customer_rows, owners, customers, others = {}, {}, {}, {}, {}
    for slug in SHOPS:
        with install.shop(slug) as shop:
            add_records(slug)
            shop_rows[slug] = newest_rows(shop.id)
            customer_rows[slug] = newest_rows(shop.id, user("customer").id)
            owners[slug] = Caller(install, slug, user("admin"))
            customers[slug] = Caller(install, slug, user("customer"))
            others[slug] = Caller(install, slug, new_user())
    unreached = []
    for route, method, rule in routes(install):
        walked = isinstance(rule, PageRule | ApiRule) and route.rule not in NAMES_NO_RECORD
        if not walked or not route.arguments:
            continue
        for_staff = rule.who is Who.REVIEWER if isinstance(rule, ApiRule) else rule.permission
        reached = False
        for slug, elsewhere in zip(SHOPS, (*SHOPS[1:], SHOPS[0]), strict=True):
            paths = paths_to(route, rule, shop_rows[slug])
            refused = [(owners[elsewhere], p) for p in paths]
            refused = [
                e for e in refused if e[1] not in paths_to(route, rule, shop_rows[elsewhere])
            ]
            if not for_staff:
                refused += [(others[slug], p) for p in paths_to(route, rule, customer_rows[slug])]
            for caller, path in refused:
                assert caller.open(rule, method, path).status_code == 404, (
                    method,
                    route.rule,
                    slug,
                )
            rightful = (owners if for_staff else customers)[slug]
            reached = reached or any(
                rightful.open(rule, method, p).status_code != 404 for p in paths
            )
        if not reached:
            unreached.append(f"{method} {route.rule}")
    if unreached:
        pytest.fail(f"No record opens these, so their refusals prove nothing: {unreached}")
