"""Times the dashboard and the exports against a long history, and a large product import.

python benchmarks/reports.py [ORDERS [IMPORT_ROWS]]
"""

import resource
import sys
import tempfile
from datetime import timedelta
from statistics import median
from time import perf_counter
from typing import Any

from flask_babel import force_locale
from sqlalchemy import insert, select

from shop.app import create_app
from shop.core import clock
from shop.core.db import db
from shop.core.settings import Settings
from shop.core.transactions import transaction
from shop.demo.fill import fill_demo
from shop.imports.products.reading import read_products
from shop.imports.products.writing import import_products
from shop.reports.dashboard import figures_as_json
from shop.reports.period import Period
from shop.reports.spreadsheet import csv_chunks
from shop.schema import migrate
from shop.shops.current import find_shop, inside
from shop.shops.models import Shop
from shop.web.backoffice.exports import EXPORTS

ORDERS_A_DAY = 100
FIRST_ID = 10_000
_UNIQUE = ("uid", "token", "reference", "checkout_key", "key", "email", "number")


def copy_rows(name: str, numbers: range, **fixed: Any) -> None:
    """Copies of the table's first row in the first shop, each further back in time."""
    table, now = db.metadata.tables[name], clock.now()
    first = select(table).where(table.c.shop_id == 1).order_by(table.c.id)
    model = dict(db.session.execute(first).mappings().first() or {}) | fixed
    rows = []
    for n in numbers:
        row = model | {"id": FIRST_ID + n}
        for column in row.keys() & {"order_id", "customer_id", *_UNIQUE}:
            number = FIRST_ID + (n - n % 10 if column == "customer_id" else n)
            row[column] = f"B{number}" if isinstance(model[column], str) else number
        for column in row.keys() & {"created_at", "paid_at", "reviewed_at", "starts_at", "ends_at"}:
            row[column] = now - timedelta(days=n / ORDERS_A_DAY)
        rows.append(row)
    db.session.execute(insert(table), rows)


def fill_history(orders: int) -> None:
    for start in range(0, orders, 1000):
        with transaction():
            each = range(start, start + 1000)
            copy_rows("users", each[::10], role="customer")
            for name in ("orders", "order_lines", "payments", "claims", "invoices"):
                copy_rows(name, each)
            copy_rows("subscriptions", each[::10], status="expired")


def time_import(label: str, rows: int) -> None:
    lines = "".join(f"{label} {n},{label}-{n},{n % 90}.50,{n % 20}\n" for n in range(rows))
    started = perf_counter()
    file = read_products(f"Name,SKU,Price,Stock\n{lines}".encode())
    read = perf_counter()
    assert not import_products(file, label).problems
    locked = perf_counter() - read
    print(f"import {rows} rows: {read - started:.1f} s reading, {locked:.1f} s locked, {peak()}")


def peak() -> str:
    return f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB"


def measure(orders: int = 200_000, import_rows: int = 0) -> None:
    fill_history(orders)
    time_import("Nut", orders // 20)
    runs = []
    for _run in range(21):
        started = perf_counter()
        figures_as_json()
        runs.append(perf_counter() - started)
    print(f"dashboard with {orders} orders: {median(runs) * 1000:.0f} ms")
    for name, export in EXPORTS.items():
        started = perf_counter()
        size = sum(map(len, csv_chunks(export.rows(Period()))))
        print(f"export {name}: {size / 1e6:.1f} MB in {perf_counter() - started:.1f} s, {peak()}")
    if import_rows:
        time_import("Bolt", import_rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        app = create_app(Settings.from_environment({"SHOP_DATA_DIR": folder}))
        with app.app_context():
            migrate()
            fill_demo()
            shop = find_shop(Shop.slug == "vita")
            assert shop
            with inside(shop), force_locale("en"):
                measure(*map(int, sys.argv[1:]))
