"""Books 1,250 and then 5,000 standing orders for one cutoff, while another process checks out."""

import multiprocessing
import sys
from datetime import timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, process_time, sleep

from flask_babel import force_locale
from sqlalchemy import func, select

from benchmarks.bulk import multiply
from shop.app import create_app
from shop.catalog.kitchens import MealWindow
from shop.catalog.menus import Diet
from shop.core.db import db
from shop.core.ids import new_uid
from shop.core.scope import every, one
from shop.core.settings import Settings
from shop.orders.models import Order, Origin
from shop.plans.models import Interval, Plan
from shop.sales.undoing.goodwill import give_plan
from shop.sales.upkeep.meal_work import book_standing_orders
from shop.shops.current import find_shop, inside
from shop.shops.models import Shop
from shop.subscriptions.models import Subscription
from shop.subscriptions.standing import StandingOrder, bits_of
from shop.vouchers.models import Voucher
from tests.support.install import Install
from tests.support.meals import THALI, kitchen
from tests.support.shopping import buyer, change, new_user, save, user, variant
from tests.support.visitor import Visitor


def add_subscriber(day):
    """With a plan, its seven vouchers and a standing order for that day's lunch."""
    diner, weekly = new_user(f"diner-{new_uid()}"), one(Plan, Plan.key == "weekly-starter")
    give_plan(diner, weekly, Interval.ONE_TIME, "", by=user("admin"))
    standing = StandingOrder(
        customer=diner,
        kitchen=change(kitchen(), capacity=1_000_000),
        window=MealWindow.LUNCH,
        weekday_bits=bits_of([day.weekday()]),
        diet=Diet.VEG,
        count=1,
        address=buyer().address,
        phone="+919000000001",
    )
    return save(standing)


def add_subscribers(count, day):
    standing, more = add_subscriber(day), count - 1
    first = standing.customer
    plan = one(Subscription, Subscription.customer_id == first.id, Subscription.kind == "meal")
    people = multiply(first, more, lambda n, _id: {"email": f"diner{n}@example.com"})
    plans = multiply(plan, more, lambda n, _id: {"customer_id": people + n})
    multiply(standing, more, lambda n, _id: {"customer_id": people + n})
    for voucher in every(Voucher, Voucher.subscription_id == plan.id):
        multiply(
            voucher,
            more,
            lambda n, new: {
                "customer_id": people + n,
                "subscription_id": plans + n,
                "code": f"V{new}",
            },
        )


def _keep_checking_out(environment, day, ready, done, results):
    app = create_app(Settings.from_environment(environment | {"SHOP_RATE_LIMITS": "off"}))
    with app.app_context(), inside(find_shop(Shop.slug == "tiffin")), force_locale("en"):
        menu = f"/meals/{variant(THALI).product.kitchen.uid}"
    guest, waits, failed = Visitor(app, "tiffin"), [], 0
    while not done.is_set():
        guest.get(menu)
        guest.press("Add Veg Thali", meal_day=str(day), meal_window="lunch")
        started = perf_counter()
        page = guest.place_order(phone="9000000002")
        failed += not page.path.startswith("/orders/")
        if ready.is_set():
            waits.append(perf_counter() - started)
        ready.set()
        sleep(0.5)
    results.put((waits, failed))


def _measure_one(count, url):
    spawning = multiprocessing.get_context("spawn")
    ready, done, results = spawning.Event(), spawning.Event(), spawning.Queue()
    with TemporaryDirectory() as folder:
        install = Install(Path(folder), url)
        install.reset()
        with install.shop("tiffin") as shop:
            day = shop.today + timedelta(days=1)
            add_subscribers(count, day)
            shopper = spawning.Process(
                target=_keep_checking_out, args=(install.environment, day, ready, done, results)
            )
            shopper.start()
            ready.wait(60)
            started, cpu = perf_counter(), process_time()
            try:
                book_standing_orders()
            finally:
                done.set()
            took, cpu = perf_counter() - started, process_time() - cpu
            waits, failed = results.get(timeout=60)
            shopper.join()
            standing = select(func.count(Order.id), func.count(Order.customer_id.distinct()))
            booked = db.session.execute(standing.where(Order.origin == Origin.STANDING)).one()
            started = perf_counter()
            again = book_standing_orders()
            idle = perf_counter() - started
        install.close()
    assert (*booked, again) == (count, count, 0)
    print(
        f"{count:,} standing orders: {took:.0f} s, {cpu / count * 1000:.1f} ms of CPU each; "
        f"the next sweep {idle * 1000:.0f} ms. Meanwhile {len(waits)} checkouts, {failed} failed, "
        f"median {median(waits):.2f} s, slowest {max(waits):.2f} s",
        flush=True,
    )


def measure(url="", counts=(1250, 5000)):
    for count in counts:
        _measure_one(count, url)


if __name__ == "__main__":
    measure(counts=[int(each) for each in sys.argv[1:]] or (1250, 5000))
