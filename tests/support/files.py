"""Product files in, and exported files out."""

import csv
import io

from shop.imports.products.reading import read_products
from shop.imports.products.writing import import_products


def imported(text):
    """The plan, which was written unless it has problems."""
    return import_products(read_products(text.encode()), "products.csv")


def upload(staff, text):
    staff.get("/admin/import")
    return staff.press("Preview", file=(io.BytesIO(text.encode()), "products.csv"))


def download(staff, name, **arguments):
    response = staff.client.get(f"{staff.root}/admin/export/{name}.csv", query_string=arguments)
    assert response.status_code == 200
    return response.data.decode()


def exported(staff, name, **arguments):
    text = download(staff, name, **arguments).removeprefix("\ufeff")
    return list(csv.DictReader(io.StringIO(text, newline="")))
