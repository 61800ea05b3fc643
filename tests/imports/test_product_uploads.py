import io
from dataclasses import replace
from datetime import timedelta

import pytest
from PIL import Image

from shop.accounts.roles import Role
from shop.audit.log import Event
from shop.catalog.models import Product
from shop.core import clock, outbound
from shop.core.scope import every, first, one
from shop.imports.products.models import ProductImport
from shop.imports.products.reading import read_products
from shop.imports.products.uploads import LEASE
from shop.imports.products.writing import import_products
from shop.jobs.imports import work_on_imports
from shop.outbox.queue import job_queue
from tests.support.files import upload
from tests.support.serving import QuietHandler, serving
from tests.support.shopping import buy, change, goods, new_user, variant

LARGE = "Name,SKU,Price\n" + "".join(f"Bolt number {n},BOLT-{n},1.50\n" for n in range(2500))


@pytest.fixture
def staff(vita, visit):
    return visit("admin")


def test_nothing_changes_until_the_preview_is_confirmed(staff):
    page = upload(staff, "Name,Price\n<b>Oats</b>,2\nLimited Tin,45\n")
    assert "<b>Oats</b>" in page and "€40.00 → €45.00" in page
    assert variant("limited-tin").price == 4000
    action, fields = page.form("Import", "main")
    for _press in range(2):
        assert "has been imported" in staff.post(action, fields)
    assert variant("limited-tin").price == 4500
    assert [e.actor for e in every(Event, Event.action == "products.imported")] == [
        "admin@example.com"
    ]


def test_a_file_with_problems_cannot_be_imported(staff):
    page = upload(staff, "Name,Price\nOats,2\nRye,free\n")
    assert "Row 3 Price: “free” is not an amount." in page
    staff.post(page.path, {"csrf_token": staff.token()})
    assert first(Product, Product.slug == "oats") is None
    assert "The file is empty." in upload(staff, "\n")


@pytest.mark.parametrize(("cell", "left"), [("", 2), ("3", 2), ("10", 10)])
def test_a_sale_after_the_preview_stands_unless_the_file_changes_the_stock(staff, cell, left):
    upload(staff, f"SKU,Price,Stock\nVITA-003,45,{cell}\n")
    buy(goods("limited-tin"))
    staff.press("Import")
    assert (variant("limited-tin").price, variant("limited-tin").stock) == (4500, left)


def test_a_large_file_survives_redis_losing_it_and_a_worker_dying(staff, time):
    assert upload(staff, LARGE).soup.select_one("progress")
    job_queue().connection.flushall()
    work_on_imports()
    assert "New products 2,500" in staff.get(staff.page.path)
    staff.press("Import")
    change(one(ProductImport), attempts=1, due_at=clock.now() + LEASE)
    work_on_imports()
    assert first(Product, Product.slug == "bolt-number-0") is None
    time.shift(LEASE)
    work_on_imports()
    assert "has been imported" in staff.get(staff.page.path)
    assert variant("bolt-number-2499").price == 150
    assert one(ProductImport).content is None


def test_a_forgotten_preview_drops_its_file(staff, time):
    upload(staff, "Name,Price\nOats,2\n")
    time.shift(timedelta(days=8))
    work_on_imports()
    assert "Upload the file again" in staff.get(staff.page.path)
    assert one(ProductImport).content is None


def test_imports_are_for_this_shops_catalogue_staff(staff, visit):
    path = upload(staff, "Name,Price\nOats,2\n").path
    new_user("checker", role=Role.REVIEWER)
    assert visit("checker").get(path).status == 403
    assert visit("admin", slug="pocket").get(path).status == 404


class PictureHost(QuietHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        Image.new("RGB", (40, 40), "teal").save(picture := io.BytesIO(), "PNG")
        self.send_response({"/moved": 302, "/gone": 404, "/busy": 503}.get(self.path, 200))
        self.send_header("Location", f"http://localhost:{self.server.server_port}/inner.png")
        self.end_headers()
        self.wfile.write(picture.getvalue() if self.path.endswith(".png") else b"<html>")


@pytest.fixture
def host():
    with serving(PictureHost) as server:
        server.asked = []
        yield server


def import_pictures(staff, host, *paths, ask=True):
    addresses = " ".join(f"http://127.0.0.1:{host.server_port}{path}" for path in paths)
    upload(staff, f"Name,Price,Images\nOats,2,{addresses}\n")
    staff.press("Import", pictures="on" if ask else None)
    work_on_imports()
    return staff.get(staff.page.path)


def test_pictures_are_fetched_only_when_asked_and_only_once(install, staff, host):
    install.configure(SHOP_PRIVATE_ADDRESSES="on")
    import_pictures(staff, host, "/a.png", ask=False)
    assert host.asked == []
    page = import_pictures(staff, host, "/a.png", "/moved", "/gone", "/page", "/busy")
    assert "2 fetched, 1 waiting, 2 failed" in page
    import_pictures(staff, host, "/a.png")
    assert host.asked.count("/a.png") == 1
    assert len(one(Product, Product.slug == "oats").pictures) == 2


@pytest.mark.parametrize(
    "sheet",
    [
        "Name,Size,Colour,Price,Image\n"
        "Tee,S,Red,1,{0}/r.png\nTee,M,Red,1,{0}/r.png\nTee,S,Blue,1,{0}/b.png\n",
        "Handle,Title,Option1 Name,Option1 Value,Variant Price,Image Src,Variant Image\n"
        "tee,Tee,Colour,Blue,1,{0}/r.png,{0}/b.png\ntee,,,Red,1,{0}/b.png,{0}/r.png\n",
        "ID,Type,Name,Parent,Regular price,Images,Attribute 1 name,Attribute 1 value(s)\n"
        '1,variable,Tee,,,{0}/r.png,Colour,"Red, Blue"\n'
        "2,variation,,id:1,1,{0}/r.png,Colour,Red\n3,variation,,id:1,1,{0}/b.png,Colour,Blue\n",
    ],
    ids=["sheet", "shopify", "woocommerce"],
)
def test_a_variants_picture_is_kept_by_an_import_and_an_export(install, staff, host, sheet):
    install.configure(SHOP_PRIVATE_ADDRESSES="on")
    upload(staff, sheet.format(f"http://127.0.0.1:{host.server_port}"))
    staff.press("Import", pictures="on")
    work_on_imports()
    tee = one(Product, Product.slug == "tee")
    ties = [((("Colour", colour),),) for colour in ("Red", "Blue")]
    assert [picture.shows for picture in tee.pictures] == ties
    exported = staff.get("/admin/export/products.csv").response.data
    change(tee, pictures=tuple(replace(picture, shows=()) for picture in tee.pictures))
    import_products(read_products(exported), "products.csv")
    assert [picture.shows for picture in tee.pictures] == ties


def test_importing_a_products_first_sizes_retires_its_nameless_variant(vita):
    sheet = b"Handle,Size,Price\nlimited-tin,S,1\nlimited-tin,M,2\n"
    import_products(read_products(sheet), "sizes.csv")
    assert [each.label for each in variant("limited-tin").product.offered] == ["S", "M"]


def test_pictures_never_come_from_a_private_address(staff, host):
    assert "private address" in import_pictures(staff, host, "/a.png")
    assert host.asked == []


def test_a_redirect_to_a_private_address_is_not_followed(staff, host, monkeypatch):
    # The test's own server stands in for a public one. Under the name localhost it stays private.
    is_public = outbound.is_public
    monkeypatch.setattr(outbound, "is_public", lambda ip: ip == "127.0.0.1" or is_public(ip))
    assert "private address" in import_pictures(staff, host, "/moved")
    assert host.asked == ["/moved"]
