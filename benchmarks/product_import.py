"""Reads and imports a large product file. `python -m benchmarks.product_import [ROWS]`"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from shop.imports.products.reading import read_products
from shop.imports.products.writing import import_products
from tests.support.install import Install


def measure(rows):
    lines = "".join(f"Nut {n},NUT-{n},{n % 90}.50,{n % 20}\n" for n in range(rows))
    started = perf_counter()
    file = read_products(f"Name,SKU,Price,Stock\n{lines}".encode())
    read = perf_counter()
    assert not import_products(file, "nuts.csv").problems
    locked = perf_counter() - read
    print(f"Import of {rows:,} rows: {read - started:.1f} s reading, {locked:.1f} s under the lock")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        install = Install(Path(folder), "")
        try:
            with install.shop("vita"):
                measure(int(sys.argv[1]) if sys.argv[1:] else 10_000)
        finally:
            install.close()
