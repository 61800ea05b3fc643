"""CPU and SQL statements for a re-price, beside an empty Flask POST with CSRF."""

from contextlib import closing
from itertools import cycle
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time

from flask import Flask
from flask_wtf import CSRFProtect
from flask_wtf.csrf import generate_csrf

from benchmarks.release import RELEASE, run_in, unpacked_release
from shop.carts.store import open_cart, save_selection
from shop.catalog.models import Product, Variant
from tests.support.install import Install
from tests.support.shopping import goods, save, user
from tests.support.statements import statements
from tests.support.visitor import Visitor

ROUNDS, CALLS = 9, 60


def baseline():
    app = Flask("baseline")
    app.secret_key = "baseline"
    CSRFProtect(app)
    app.get("/", endpoint="token")(lambda: generate_csrf())
    app.post("/", endpoint="empty")(lambda: "")
    client = app.test_client()
    fields = {"csrf_token": client.get("/").text}
    return lambda: client.post("/", data=fields)


def repricing(install, who, lines):
    """Each call changes a quantity, so each one also saves the cart."""
    with install.shop("vita"):
        slugs = ["vitamin-d3", *(f"p{number}" for number in range(lines - 1))]
        save_selection(open_cart(user(who), None), goods(*slugs, coupon_code="TENOFF"))
    visitor = Visitor(install.app, "vita").sign_in(who)
    _action, fields = visitor.get("/checkout").form("Place order")
    changes, headers = cycle("23"), {"HX-Request": "true"}

    def call():
        data = fields | {"quantity-1": next(changes)}
        return visitor.client.post("/s/vita/checkout/price", data=data, headers=headers)

    return call


def cpu_milliseconds(calls):
    """The median over rounds. Calls take turns, so that drift in the machine touches all alike."""
    rounds = {name: [] for name in calls}
    for _round in range(ROUNDS):
        for name, call in calls.items():
            started = process_time()
            for _call in range(CALLS):
                assert call().status_code == 200
            rounds[name].append((process_time() - started) / CALLS * 1000)
    return {name: median(times) for name, times in rounds.items()}


def prepare(install):
    with install.shop("vita"):
        for number in range(49):
            variants = [Variant(price=999 + number, stock=1000)]
            save(Product(title=f"Product {number}", slug=f"p{number}", variants=variants))
    return {
        "5 lines": repricing(install, "member", 5),
        "50 lines": repricing(install, "customer", 50),
    }


def report(prepare):
    with TemporaryDirectory() as folder, closing(Install(Path(folder), "")) as install:
        calls = {name: call for name, call in prepare(install).items() if call().status_code != 404}
        cpu = cpu_milliseconds({"baseline": baseline(), **calls})
        print(f"Baseline: {cpu['baseline']:.2f} ms of CPU")
        for name, call in calls.items():
            with install.app.app_context(), statements() as seen:
                call()
            times = cpu[name] / cpu["baseline"]
            print(f"{name}: {len(seen)} statements, {cpu[name]:.2f} ms, {times:.1f} x baseline")


def report_with_the_release(prepare, module):
    report(prepare)
    with unpacked_release("repricing", module) as folder:
        code = f"from benchmarks import {module}, repricing; repricing.report({module}.prepare)"
        print(f"Release {RELEASE}", run_in(folder, code), sep="\n", end="")


if __name__ == "__main__":
    report_with_the_release(prepare, "repricing")
