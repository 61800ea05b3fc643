from concurrent.futures import ThreadPoolExecutor
from threading import Event

from shop.core import turns, write_queue
from shop.core.transactions import transaction
from shop.core.turns import in_turns


def test_a_waiting_sale_gets_the_lock_before_a_jobs_next_turn(install, vita, monkeypatch):
    monkeypatch.setattr(turns, "TURN_SECONDS", 0)
    monkeypatch.setattr(write_queue, "_PATIENCE_SECONDS", 30)
    happened, is_ready = [], Event()

    def sell():
        with install.shop("vita"):
            is_ready.set()
            with transaction():
                happened.append("sale")

    def work(step):
        if step == "first":
            pool.submit(sell)
            is_ready.wait(30)
            Event().wait(0.5)
        happened.append(step)

    with ThreadPoolExecutor(1) as pool:
        in_turns(["first", "second"], work)
    assert happened == ["first", "sale", "second"]
