"""Start-up, memory, and a mixed load of 32 shoppers who never pause."""

import compileall
import random
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import quantiles
from tempfile import TemporaryDirectory
from time import monotonic

import requests

import shop
from benchmarks.release import run_in, unpacked_release
from benchmarks.shopper import Shopper
from tests.support.postgres import Postgres, find_programs
from tests.support.processes import descendants_of, resident_megabytes
from tests.support.server import Server

CLIENTS = 32
WARM_UP_SECONDS, SECONDS = 5, 20


def visit(url, dice, timings, number):
    """Browses, fills a cart and re-prices it. One visit in four orders and reports a payment."""
    shopper = Shopper([url], "vita", timings=timings)
    shopper.get("/")
    shopper.get(f"/?q={dice.choice(['oil', 'vitamin', 'tin'])}")
    shopper.add("vitamin-d3")
    shopper.add("shaker-bottle")
    shopper.get("/checkout")
    shopper.reprice(term_days=dice.choice(["60", "90", "180"]))
    shopper.reprice(**{"quantity-2": dice.randint(2, 5)})
    shopper.reprice(coupon_code="SAVE10", update="1")
    if dice.random() < 0.25:
        assert shopper.claim(shopper.order_goods(f"{number}@example.com"), f"L{dice.random()}")


def crowd(url, seconds, first=0):
    timings, started = [], monotonic()

    def client(number):
        dice = random.Random(number)
        while monotonic() - started < seconds:
            visit(url, dice, timings, number)

    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(client, range(first, first + CLIENTS)))
    return timings, len(timings) / (monotonic() - started)


def kilobytes_of_checkout(url):
    """The page with its stylesheets and scripts, compressed."""
    shopper = Shopper([url], "vita")
    shopper.add("vitamin-d3")
    page = shopper.request("GET", "/checkout")
    paths = re.findall(r'(?:<script src|rel="stylesheet" href)="([^"]+)"', page.text)
    files = [requests.get(url + path, timeout=30) for path in paths]
    return sum(int(each.headers["Content-Length"]) for each in (page, *files)) / 1000


def seconds_to_first_page(server):
    started = monotonic()
    with server:
        requests.get(f"{server.url}/s/vita/", timeout=30).raise_for_status()
        return monotonic() - started


def measure(name, database_url):
    with TemporaryDirectory() as folder:
        settings = {"DATABASE_URL": database_url, "SHOP_RATE_LIMITS": "off"}
        server = Server(Path(folder), "--demo", quiet=True, **settings)
        filling, again = seconds_to_first_page(server), seconds_to_first_page(server)
        print(f"{name}: first page after {again:.1f} s, or {filling:.1f} s when filling the demo")
        with server:
            # Each process compiles a template or a statement when it first needs it.
            crowd(server.url, WARM_UP_SECONDS, first=CLIENTS)
            timings, rate = crowd(server.url, SECONDS)
            marks = quantiles((seconds * 1000 for seconds, _status in timings), n=100)
            pids = [server.process.pid, *descendants_of(server.process.pid)]
            print(
                f"{name}: {rate:.0f} requests/s, p50 {marks[49]:.0f} ms, p99 {marks[98]:.0f} ms, "
                f"{sum(status >= 500 for _seconds, status in timings)} 5xx in {len(timings)}, "
                f"{server.output.count('database is locked')} 'database is locked', "
                f"largest process {max(map(resident_megabytes, pids)):.0f} MB, "
                f"checkout's first load {kilobytes_of_checkout(server.url):.1f} kB"
            )


def compile_shop():
    """As pip does when it installs."""
    compileall.compile_dir(Path(shop.__file__).parent, quiet=True)


if __name__ == "__main__":
    compile_shop()
    with unpacked_release("load", "shopper") as release:
        code = "from benchmarks.load import *; compile_shop(); measure('The release, SQLite', '')"
        print(run_in(release, code), end="")
    measure("SQLite", "")
    if programs := find_programs():
        postgres = Postgres(programs, durable=True)
        try:
            measure("PostgreSQL", postgres.new_database())
        finally:
            postgres.remove()
    else:
        print("PostgreSQL is not installed, so it was not measured.")
