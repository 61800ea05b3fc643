"""The longest that each job holds the shop's lock, in shops that are large where it matters.

python -m benchmarks.lock_holds [--share 0.1] [--database postgresql] [NAME ...]

`product_import` times the imports of products.
"""

import argparse
import json
from datetime import timedelta

import time_machine

from benchmarks.bulk import DATABASES, installed, lock_held, multiply
from benchmarks.matching import claims_and_statement
from benchmarks.scale import add_lapsed_members, copy_orders
from benchmarks.standing_orders import add_subscribers
from shop.audit.log import Event
from shop.catalog.bulk_edits import MOST_PRODUCTS, Action, edit_in_bulk, fingerprint, planned_edits
from shop.catalog.kitchens import MealWindow
from shop.catalog.models import Product
from shop.catalog.search.indexing import index_backlog
from shop.catalog.translating import Translation, save_translations
from shop.core import clock
from shop.core.scope import every, first, one
from shop.coupons.issuing import MOST_PER_BATCH, issue_batch
from shop.operations.backups.nightly import make_backup
from shop.operations.book_checks.nightly import check_books_nightly
from shop.operations.pruning import prune
from shop.orders.models import Order
from shop.outbox.models import Channel, Message, MessageStatus
from shop.reconciliation.intake import take_in
from shop.reconciliation.statements import read_statement, statement_table
from shop.sales.paying.meal_rounds import deliver_all
from shop.sales.placing.place import place
from shop.sales.renewing.merchant_edits.minding import minding_subscribers
from shop.sales.undoing.closing import close_kitchen, closure_of, reopen_kitchen
from shop.sales.upkeep.due_work import expire_due, make_renewals
from shop.sales.upkeep.meal_work import book_standing_orders, clear_closed_days
from shop.sales.upkeep.personal_data import Person, erase_person
from shop.shops.current import current_shop
from shop.subscriptions.models import Subscription
from shop.vouchers.models import Voucher
from tests.support.files import imported
from tests.support.meals import kitchen
from tests.support.shopping import buy, buyer, change, coupon, goods, new_user, plan, save, user
from tests.support.transfers import bkash, paste


def statements(sized):
    rows, claims = sized(10_000), sized(1000)
    lines = read_statement(statement_table(claims_and_statement(rows, claims)), "bank").lines
    for name in (f"A statement of {rows:,} rows, with {claims:,} claims", "The same again"):
        with lock_held(name):
            take_in(lines)
    with lock_held("Pasting 40,000 characters of messages"):
        paste(*(bkash(f"BK{n:08}") for n in range(320)))


def expiry(sized):
    count = sized(10_000)
    add_lapsed_members(count)
    buy(plan("monthly-pro"), "admin")
    past = clock.now() - timedelta(days=1)
    voucher = first(Voucher, Voucher.status == "available")
    multiply(voucher, 10 * count, lambda n, _id: {"code": f"V{n}", "expires_at": past})
    copy_orders(change(place(plan("club"), buyer(new_user())), due_at=past), count // 10)
    with lock_held(f"Expiry of {count:,} members, {10 * count:,} vouchers, {count // 10:,} orders"):
        expire_due()


def supplies(sized):
    count, due = sized(20_000), sized(500)
    order = buy(goods("vitamin-d3", term_days=30), "guest@example.com")
    supply = one(Subscription, Subscription.id == order.subscription_id)
    multiply(supply, count, lambda n, _id: {"notice_at": clock.now()} if n < due else {})
    with lock_held(f"Renewing {due:,} supplies"):
        make_renewals()
    with lock_held(f"An edit, held against {count:,} supplies"), minding_subscribers(""):
        one(Product, Product.slug == "limited-tin").variants[0].pack = "sachets"


def meals(sized):
    count, admin = sized(5000), user("admin")
    day = current_shop().today + timedelta(days=1)
    add_subscribers(count, day)
    with lock_held(f"An edit, held against {count:,} standing orders"), minding_subscribers(""):
        kitchen().name = "Another name"
    with lock_held(f"Booking {count:,} standing orders"):
        book_standing_orders()
    next_week = day + timedelta(days=7)
    with lock_held(f"Closing a kitchen, and telling {count:,} regulars"):
        close_kitchen(kitchen(), closure_of(next_week, next_week, None, "Holiday"), by=admin)
    with lock_held("Opening it again"):
        reopen_kitchen(kitchen(), next_week, next_week, None, by=admin)
    with time_machine.travel(clock.now() + timedelta(days=1)), lock_held("All delivered"):
        last = every(Order)[-count // 5].id
        deliver_all(kitchen(), day, MealWindow.LUNCH, up_to_id=last, by=admin)
    with lock_held("Cancelling the other meals, for a closed day"):
        close_kitchen(kitchen(), closure_of(day, day, None, "Flood"), by=admin)
        clear_closed_days()


def catalogue(sized):
    count, admin = sized(MOST_PRODUCTS), user("admin")
    rows = (f"Tee {n},{size},9,5" for n in range(count) for size in ("XS", "S", "M", "L", "XL"))
    imported("\n".join(["Name,Size,Price,Stock", *rows]))
    ids = [each.id for each in every(Product, Product.title.like("Tee %"))]
    agreed = fingerprint(planned_edits(ids, Action.SET_PRICE, 1200))
    with lock_held(f"A bulk change to {5 * count:,} prices"), minding_subscribers(""):
        edit_in_bulk(ids, Action.SET_PRICE, 1200, agreed=agreed, by=admin)
    with lock_held(f"Translating a word of {count:,} products"):
        save_translations("nl", [Translation("XL", "Extra groot")], by=admin)
        index_backlog()
    with lock_held(f"Making {MOST_PER_BATCH:,} codes"):
        issue_batch(coupon(), MOST_PER_BATCH, by=admin)


def upkeep(sized):
    """Each order has four lines in the log. A fifth of them still have an email and a webhook."""
    count, leaver = sized(200_000), new_user()
    order = buy(plan("monthly-pro"))
    copy_orders(order, count)
    then = clock.now() - timedelta(days=40)
    multiply(first(Event, Event.order_id == order.id), 4 * count, lambda _n, _id: {"at": then})
    old = {"status": MessageStatus.SENT, "created_at": then, "due_at": then}
    multiply(first(Message), count // 5, lambda _n, _id: old)
    body = json.dumps({"data": {"uid": order.uid, "customer": {}, "note": "x" * 800}})
    hook = save(Message(channel=Channel.WEBHOOK, topic="", recipient="", payload={"body": body}))
    multiply(hook, count // 5, lambda _n, _id: old)
    buy(plan("monthly-pro"), leaver)
    with lock_held(f"Erasing a customer, among {count:,} orders"):
        erase_person(Person(leaver, leaver.email), by=user("admin"))
    for name, job in (("Pruning", prune), ("The nightly check", check_books_nightly)):
        with lock_held(name):
            job()
    with lock_held("A backup"):
        make_backup()


SHOPS = {
    statements: "vita",
    expiry: "tiffin",
    supplies: "vita",
    meals: "tiffin",
    catalogue: "vita",
    upkeep: "tiffin",
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(each.__name__ for each in SHOPS))
    parser.add_argument("--share", type=float, default=1, help="Of the full size.")
    parser.add_argument("--database", choices=DATABASES, default="sqlite")
    given = parser.parse_args()
    for scene, slug in SHOPS.items():
        if scene.__name__ in given.names or not given.names:
            with installed(given.database) as install, install.shop(slug):
                scene(lambda size: round(size * given.share))
