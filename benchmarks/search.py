"""Search in 10,000 products and in 100,000. `python -m benchmarks.search [postgresql]`"""

import random
import sys
from itertools import accumulate, product
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.bulk import multiply
from shop.catalog.models import Product, Variant
from shop.catalog.search.indexing import index_what_is_missing
from shop.core.db import db
from tests.support.install import Install
from tests.support.postgres import Postgres, find_programs
from tests.support.shopping import save

SIZES = (10_000, 100_000)
KINDS = ("shirt", "saree", "kurta", "scarf", "sandal", "tote", "lamp", "mug", "towel", "blanket")
STUFFS = ("cotton", "silk", "linen", "jute", "clay", "brass", "wool", "bamboo")
COLOURS = ("Blue", "Red", "Green", "Black", "White", "Ochre")
SEARCHES = {
    "a SKU": "q=SK-000777",
    "one match": "q=magnesium",
    "a slip": "q=magnesum",
    "no match": "q=xylophone",
    "a word in 1 of 350 products": "q=badula",
    "a word in 1 of 30": "q=babala",
    "a word in a tenth of the titles": "q=shirts",
    "its first letters": "q=sh",
    "two common words": "q=cotton+shirt",
    "a common and a rarer word": "q=shirt+badula",
    "three common words": "q=blue+cotton+shirt",
    "a common word, by price and in stock": "q=shirt&sort=cheapest&in_stock=on",
    "a common word, newest, page 5": "q=shirt&sort=newest&page=5",
    "no word, by price": "sort=dearest",
    "two common words that never meet": "q=shirt+lamp",
}


def fill(count):
    """Names are drawn from 8,000 made-up words, the first far more often than the last."""
    chance = random.Random(1)
    syllables = ["".join(pair) for pair in product("bdklr", "aiou")]
    names = ["".join(parts) for parts in product(syllables, repeat=3)]
    weights = list(accumulate(1 / rank for rank in range(1, len(names) + 1)))

    def described(n, _id):
        name, *others = chance.choices(names, cum_weights=weights, k=4)
        title = f"{name} {chance.choice(STUFFS)} {chance.choice(KINDS)}"
        return {"slug": f"p{n}", "title": title, "summary": " ".join(others), "search_text": ""}

    def priced(n, _id):
        own = {"product_id": start + n, "sku": f"SK-{n:06}", "price": chance.randrange(100, 9999)}
        return own | {"options": {"Colour": chance.choice(COLOURS)}, "stock": chance.randrange(5)}

    first = save(Product(title="Magnesium", slug="magnesium", variants=[Variant(price=1)]))
    start = multiply(first, count, described)
    multiply(first.variants[0], count, priced)
    started = perf_counter()
    index_what_is_missing()
    print(f"Indexing {count:,} products: {perf_counter() - started:.1f} s", flush=True)
    if db.engine.name == "postgresql":
        # As its autovacuum would within a minute.
        with db.engine.begin() as connection:
            connection.exec_driver_sql("ANALYZE")


def measure(installs):
    for size, install in installs.items():
        with install.shop("pocket"):
            fill(size)
    clients = {size: install.app.test_client() for size, install in installs.items()}
    for name, query in SEARCHES.items():
        times = {size: [] for size in SIZES}
        for _turn, size in product(range(21), SIZES):
            started = perf_counter()
            assert clients[size].get(f"/s/pocket/?{query}").status_code == 200
            times[size].append((perf_counter() - started) * 1000)
        less, more = (median(times[size]) for size in SIZES)
        print(f"{name}: {less:.1f} ms, then {more:.1f} ms: {more / less:.1f} x", flush=True)


if __name__ == "__main__":
    server = Postgres(find_programs()) if "postgresql" in sys.argv else None
    with TemporaryDirectory() as folder:
        installs = {
            size: Install(Path(folder, str(size)), server.new_database() if server else "")
            for size in SIZES
        }
        try:
            measure(installs)
        finally:
            for install in installs.values():
                install.close()
            if server:
                server.remove()
