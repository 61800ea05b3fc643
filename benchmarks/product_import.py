"""Imports the largest product file, then files that change all of it, and times the shop's lock.

python -m benchmarks.product_import [--rows 199000] [--database postgresql]
"""

import argparse

from benchmarks.bulk import DATABASES, installed, lock_held
from shop.catalog.models import Category
from shop.catalog.search.indexing import index_backlog
from shop.core.scope import one
from shop.imports.products.reading import read_products
from shop.imports.products.writing import import_products
from tests.support.shopping import change

FILES = {
    "new products": ("Name,SKU,Category,Price,Stock", "Nut {n},NUT-{n},Nuts,{a}.50,{b}"),
    "new prices": ("SKU,Price", "NUT-{n},{a}.75"),
    "new prices and stock": ("SKU,Price,Stock", "NUT-{n},{a}.95,1{b}5"),
    "new names, categories, prices and stock": (
        "Name,SKU,Category,Price,Stock",
        "Bolt {n},NUT-{n},Bolts,{b}.25,2{a}00",
    ),
}


def measure(rows):
    for name, (headings, row) in FILES.items():
        lines = (row.format(n=n, a=n % 90, b=n % 20) for n in range(rows))
        file = read_products("\n".join([headings, *lines]).encode())
        with lock_held(f"Import of {rows:,} {name}"):
            assert not import_products(file, "nuts.csv").problems
    with lock_held(f"Renaming a category of {rows:,}, and indexing them again"):
        change(one(Category, Category.name == "Bolts"), name="Ironware")
        index_backlog()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=199_000)
    parser.add_argument("--database", choices=DATABASES, default="sqlite")
    given = parser.parse_args()
    with installed(given.database) as install, install.shop("vita"):
        measure(given.rows)
