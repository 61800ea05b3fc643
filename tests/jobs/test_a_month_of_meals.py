"""January 2031 for four subscribers, with an RQ worker and a second sweep that races it."""

import signal
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from rq import Queue
from rq.serializers import JSONSerializer

from shop.attention.problems import open_problems
from shop.catalog.kitchens import MealWindow
from shop.core.db import db
from shop.core.scope import every
from shop.jobs.sweep import sweep
from shop.jobs.worker import _Worker
from shop.operations.book_checks import discrepancies
from shop.outbox.queue import job_queue
from shop.sales.fulfilling.kitchen_list import kitchen_list
from shop.sales.paying.meal_rounds import deliver_all
from shop.sales.renewing import meal_changes
from shop.sales.undoing import closing
from shop.vouchers.models import Voucher
from tests.support.meals import january, kitchen, letters, meals_of, set_clock, stand, subscribe
from tests.support.shopping import new_user, user

LUNCH, DINNER = MealWindow
HOLIDAY, OUTAGE = 14, 21


@pytest.fixture
def two_sweeps(install, tiffin):
    handlers = {each: signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)}
    queue = Queue("month", connection=job_queue().connection, serializer=JSONSerializer)

    def beside_the_worker():
        with install.app.app_context():
            sweep()

    def run():
        db.session.rollback()
        queue.enqueue(sweep)
        worker = _Worker([queue], connection=queue.connection, serializer=JSONSerializer)
        worker.app = install.app
        with ThreadPoolExecutor(1) as pool:
            other = pool.submit(beside_the_worker)
            worker.work(burst=True, logging_level="WARNING")
        other.result()
        db.session.expire_all()

    yield run
    for number, handler in handlers.items():
        signal.signal(number, handler)


@pytest.mark.exhaustive
def test_each_meal_is_delivered_once_and_every_voucher_is_accounted_for(two_sweeps, time, caplog):
    set_clock(time, 1, 8)
    staff, people = user("admin"), [new_user(name) for name in ("asha", "ben", "chitra", "dev")]
    asha, ben, chitra, dev = people
    for who, key in zip(
        people, ("monthly-pro", "family-pack", "monthly-pro", "weekly-starter"), strict=True
    ):
        subscribe(key, who)
    stand(asha)
    stand(ben, weekdays=frozenset(range(7)), window=DINNER, count=3)
    stand(chitra)
    stand(dev)
    meal_changes.go_away(chitra, january(8), january(17), by=chitra)

    for day in range(1, 32):
        set_clock(time, day, 8)
        if day == 9:
            meal_changes.skip_meal(asha, january(10), LUNCH, by=asha)
        if day == HOLIDAY - 1:
            holiday = closing.closure_of(january(HOLIDAY), january(HOLIDAY), None, "Pongal")
            closing.close_kitchen(kitchen(), holiday, by=staff)
        set_clock(time, day, 22)
        if day != OUTAGE:
            two_sweeps()
        for window in MealWindow:
            if listed := kitchen_list(kitchen(), january(day), window).deliveries:
                deliver_all(kitchen(), january(day), window, up_to_id=listed[-1].id, by=staff)

    def eaten(who):
        return [order.meal_day.day for order in meals_of(who) if order.fulfilment == "delivered"]

    open_days = [day for day in range(1, 32) if day != HOLIDAY]
    weekdays = [day for day in open_days if january(day).weekday() < 5]
    assert eaten(asha) == [day for day in weekdays if day != 10]
    assert eaten(ben) == open_days
    assert eaten(chitra) == [day for day in weekdays if not 8 <= day <= 17]
    assert eaten(dev) == weekdays[:7]
    for who, issued in zip(people, (60, 120, 60, 7), strict=True):
        vouchers = every(Voucher, Voucher.customer_id == who.id)
        spent = Counter(each.order_id for each in vouchers if each.status == "redeemed")
        assert spent == {order.id: order.vouchers for order in meals_of(who)}
        left = sum(each.status in ("available", "restored") for each in vouchers)
        assert (spent.total() + left, {order.total for order in meals_of(who)}) == (issued, {0})
        assert len(letters("meal_plan_ending", who)) == 1
        assert len(letters("meal_not_booked", who)) == (who is dev)
    assert [each for each in open_problems() if each.key.startswith("meals:")] == []
    assert [record.message for record in caplog.records if record.levelname == "ERROR"] == []
    assert list(discrepancies()) == []
