"""Pages, expiry and export in a shop with 10,000 products and 200,000 orders, and with a tenth.

`python -m benchmarks.scale pages` leaves out expiry and export.
"""

import multiprocessing
import sys
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from threading import Event, Thread
from time import perf_counter, process_time

from benchmarks.bulk import multiply
from shop.catalog.models import Product, Variant
from shop.catalog.search.indexing import index_what_is_missing
from shop.core import clock
from shop.core.db import db
from shop.core.scope import first
from shop.orders.status import Fulfilment
from shop.payments.models import Claim, Payment
from shop.plans.models import Interval, Plan, PlanKind, PlanPrice
from shop.sales.placing.place import place
from shop.sales.upkeep.due_work import expire_due
from shop.subscriptions.memberships import membership_record
from shop.vouchers.models import Voucher
from tests.support.install import Install
from tests.support.processes import resident_megabytes
from tests.support.shopping import buy, buyer, claim, goods, new_user, plan, save
from tests.support.visitor import Visitor

# Both shops have two years of orders, so the larger one also has ten times as many each day.
HISTORY = timedelta(days=730)
PAGES = {
    "catalogue": "/",
    "search, one match": "/?q=product+00777",
    "review queue": "/admin/payments",
    "Today": "/admin/today",
    "wallet": "/wallet",
    "dashboard": "/admin/dashboard",
}


def fill(orders):
    variants = [Variant(price=9900)]
    product = save(
        Product(title="Rice", slug="rice", description_html="x" * 500, variants=variants)
    )

    def named(n, _id):
        return {"slug": f"p{n}", "title": f"Product {n:05}", "search_text": ""}

    start = multiply(product, orders // 20, named)
    multiply(variants[0], orders // 20, lambda n, _id: {"product_id": start + n})
    index_what_is_missing()
    buy(plan("monthly-pro"), "admin")
    multiply(
        first(Voucher, Voucher.status == "available"),
        orders // 2,
        lambda n, _id: {"code": f"V{n}", "status": "expired"},
    )
    copy_orders(buy(goods("rice")), orders)
    copy_orders(claim(place(goods("rice"), buyer())).order, orders // 400)
    add_lapsed_members(orders // 2)


def copy_orders(order, count):
    now = clock.now()

    def when(n, *names):
        return dict.fromkeys(names, now - HISTORY * (count - n) / count) if order.paid_at else {}

    def numbered(n, new_id):
        own = {"number": f"N{new_id}", "reference": f"R{new_id}"} | when(n, "created_at", "paid_at")
        # The last two days' parcels are still to be sent.
        if order.paid_at and own["paid_at"] < now - timedelta(days=2):
            own |= {"fulfilment": Fulfilment.SENT, "shipped_at": own["paid_at"]}
        return own

    start = multiply(order, count, numbered)
    multiply(order.lines[0], count, lambda n, _id: {"order_id": start + n})
    for model, times in ((Claim, ("created_at", "reviewed_at")), (Payment, ("created_at",))):
        if record := first(model, model.order_id == order.id):
            multiply(
                record,
                count,
                lambda n, new_id, times=times: (
                    {"order_id": start + n, "key": f"K{new_id}"} | when(n, *times)
                ),
            )


def add_lapsed_members(count):
    price = PlanPrice(interval=Interval.MONTHLY, currency="INR", amount=100)
    save(Plan(kind=PlanKind.MEMBERSHIP, key="club", name="Club", prices=[price]))
    member = new_user()
    buy(plan("club"), member)
    start = multiply(member, count, lambda n, _id: {"email": f"member{n}@example.com"})
    ended = clock.now() - timedelta(days=60)
    multiply(
        membership_record(member.id),
        count,
        lambda n, _id: {
            "customer_id": start + n,
            "starts_at": ended - timedelta(days=30),
            "ends_at": ended,
        },
    )


def page_milliseconds(staff):
    """CPU time: the median of 40, taking turns between the shops."""
    times = {(name, size): [] for name in PAGES for size in staff}
    for _turn in range(40):
        for name, size in times:
            started = process_time()
            assert staff[size].client.get(f"/s/tiffin{PAGES[name]}").status_code == 200
            times[name, size].append((process_time() - started) * 1000)
    return {key: median(each) for key, each in times.items()}


def _keep_ordering(install, stop, results):
    waits = []
    install.configure(SHOP_RATE_LIMITS="off")
    with install.shop("tiffin"):
        db.engine.dispose(close=False)
        while not stop.wait(0.25):
            started = perf_counter()
            place(goods("rice"), buyer("guest@example.com"))
            waits.append((perf_counter() - started) * 1000)
    results.put(waits)


@contextmanager
def measured(install, name):
    """Time and growth in memory, while another process places an order four times a second."""
    forked = multiprocessing.get_context("fork")
    stop, results, done = forked.Event(), forked.Queue(), Event()
    shopper = forked.Process(target=_keep_ordering, args=(install, stop, results))
    shopper.start()
    memory = [resident_megabytes()]

    def watch():
        while not done.wait(0.1):
            memory.append(resident_megabytes())

    Thread(target=watch, daemon=True).start()
    started = perf_counter()
    try:
        yield
    finally:
        seconds = perf_counter() - started
        done.set()
        stop.set()
    waits = results.get() or [0]
    shopper.join()
    print(
        f"{name}: {seconds:.1f} s, memory +{max(memory) - memory[0]:.0f} MB; {len(waits)} orders "
        f"meanwhile, median {median(waits):.0f} ms, slowest {max(waits):.0f} ms",
        flush=True,
    )


def measure(installs, *, only_pages=False):
    for size, install in installs.items():
        with install.shop("tiffin"):
            fill(size)
    staff = {size: Visitor(each.app, "tiffin").sign_in("admin") for size, each in installs.items()}
    times, (small, large) = page_milliseconds(staff), installs
    for name in PAGES:
        less, more = times[name, small], times[name, large]
        print(f"{name}: {less:.1f} ms, then {more:.1f} ms: {more / less:.1f} x", flush=True)
    for size, install in {} if only_pages else installs.items():
        with measured(install, f"Export of {size:,} orders"):
            cookie = staff[size].client.get_cookie("tillside-tiffin", path="/s/tiffin")
            client = install.app.test_client()
            client.set_cookie(cookie.key, cookie.value)
            download = client.get("/s/tiffin/admin/export/orders.csv")
            assert sum(chunk.count(b"\n") for chunk in download.iter_encoded()) > size
        with measured(install, f"Expiry of {size // 2:,} subscriptions"), install.shop("tiffin"):
            assert expire_due().subscriptions == size // 2


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        installs = {size: Install(Path(folder, str(size)), "") for size in (20_000, 200_000)}
        try:
            measure(installs, only_pages="pages" in sys.argv)
        finally:
            for install in installs.values():
                install.close()
