"""Start-up, memory, and a mixed load of 32 shoppers who never pause."""

import compileall
import random
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from statistics import mean, quantiles
from tempfile import TemporaryDirectory
from time import monotonic

import requests

import shop
from benchmarks.release import unpacked_release
from benchmarks.shopper import Shopper
from tests.support.postgres import Postgres, find_programs
from tests.support.processes import descendants_of, resident_megabytes
from tests.support.server import SHOP, Server

CLIENTS = 32
TURNS, SECONDS = 4, 5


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


def crowd(url, seconds, first):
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


def start(stack, name, database_url="", source=None):
    folder = Path(stack.enter_context(TemporaryDirectory()))
    source = source or Path(shop.__file__).parent.parent
    # As pip does when it installs.
    compileall.compile_dir(source / "shop", quiet=True)
    settings = {"DATABASE_URL": database_url, "SHOP_RATE_LIMITS": "off", "PYTHONPATH": str(source)}
    server = Server(folder, "--demo", program=SHOP, quiet=True, **settings)
    filling, again = seconds_to_first_page(server), seconds_to_first_page(server)
    print(f"{name}: first page after {again:.1f} s, or {filling:.1f} s when filling the demo")
    return stack.enter_context(server)


def measure(servers):
    """They take turns, so that drift in the machine touches all alike. The first turn warms up."""
    turns = {name: [] for name in servers}
    for turn in range(1 + TURNS):
        for name, server in servers.items():
            turns[name].append(crowd(server.url, SECONDS, first=turn * CLIENTS))
    for name, server in servers.items():
        timings = [each for some, _rate in turns[name][1:] for each in some]
        marks = quantiles((seconds * 1000 for seconds, _status in timings), n=100)
        pids = [server.process.pid, *descendants_of(server.process.pid)]
        print(
            f"{name}: {mean(rate for _some, rate in turns[name][1:]):.0f} requests/s, "
            f"p50 {marks[49]:.0f} ms, p99 {marks[98]:.0f} ms, "
            f"{sum(status >= 500 for _seconds, status in timings)} 5xx in {len(timings)}, "
            f"{server.output.count('database is locked')} 'database is locked', "
            f"largest process {max(map(resident_megabytes, pids)):.0f} MB, "
            f"checkout's first load {kilobytes_of_checkout(server.url):.1f} kB"
        )


def main(stack):
    release = stack.enter_context(unpacked_release())
    servers = {"The release": start(stack, "The release", source=release)}
    servers["SQLite"] = start(stack, "SQLite")
    if programs := find_programs():
        postgres = Postgres(programs, durable=True)
        stack.callback(postgres.remove)
        servers["PostgreSQL"] = start(stack, "PostgreSQL", postgres.new_database())
    else:
        print("PostgreSQL is not installed, so it was not measured.")
    measure(servers)


if __name__ == "__main__":
    with ExitStack() as running:
        main(running)
