"""An import is written in turns. These tests act in the gap before its last transaction."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import func, select

from shop.catalog import bulk_edits, editions
from shop.catalog.browsing import IN_STOCK, browse, categories
from shop.catalog.models import Category, OpenEdition, Product, Variant
from shop.catalog.search.tables import WORDS, Backlog
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import every, first, one
from shop.imports.products import writing
from shop.imports.products.models import PictureFetch
from shop.imports.products.reading import read_products
from shop.jobs.imports import work_on_imports
from shop.operations.book_checks import differences
from tests.support.files import exported, imported, upload
from tests.support.shopping import buy, change, goods, save, variant

SHEET = (
    "Handle,Title,Category,Size,Price,Stock,Images\n"
    "oats,Oats,Cereals,,2,5,http://127.0.0.1:9/oats.png\n"
    "limited-tin,Steel Caddy,Cereals,,45,10,\n"
)
SIZES = "Handle,Size,Price,Stock\nlimited-tin,S,1,5\nlimited-tin,M,2,5\n"


class Killed(BaseException):
    """Like SIGKILL, it leaves no chance to tidy up."""


@pytest.fixture
def meanwhile(install, vita, monkeypatch):
    """Each work runs once, on a connection of its own, before a try's last transaction."""
    works, last_turn = [], writing.turn

    def elsewhere(work):
        with install.shop("vita"):
            work()

    def turn():
        if works:
            with ThreadPoolExecutor(1) as pool:
                pool.submit(elsewhere, works.pop(0)).result()
        return last_turn()

    monkeypatch.setattr(writing, "turn", turn)
    return works.append


def die():
    raise Killed


def found(search):
    return [each.slug for each in browse(category=None, search=search, page=1).rows]


def stored_rows():
    tables = [*(each.__table__ for each in (Product, Variant, Category, PictureFetch)), WORDS]
    return [db.session.connection().scalar(select(func.count()).select_from(t)) for t in tables]


def test_nothing_shows_until_everything_does(meanwhile, visit):
    staff = visit("admin")

    def seen():
        pages = map(staff.get, ("/", "/?q=oats", "/admin/products", "/admin/today"))
        return [page.response.data.count(b"Oats") for page in pages], exported(staff, "products")

    def look():
        assert stored_rows()[0] == rows[0] + 1
        assert seen() == before
        assert "Cereals" not in [each.name for each in categories()]
        assert first(PictureFetch) is None

    before, rows = seen(), stored_rows()
    meanwhile(look)
    writing.import_products(read_products(SHEET.encode()), "a.csv", with_pictures=True)
    assert (found("oats"), found("caddy")) == (["oats"], ["limited-tin"])
    assert variant("limited-tin").product.category.name == "Cereals"
    assert one(PictureFetch).product_id == variant("oats").product_id


def test_a_stored_products_new_variants_do_not_show_early(meanwhile):
    change(variant("limited-tin"), stock=0)

    def look():
        assert first(Product, Product.slug == "limited-tin", IN_STOCK) is None
        (card,) = browse(category=None, search="limited tin", page=1).rows
        assert len(card.variants) == 1
        tin = change(card, summary="Indexed again")
        db.session.expire_all()
        assert (len(tin.variants), tin.lowest_price) == (1, 4000)

    meanwhile(look)
    imported(SIZES)
    assert variant("limited-tin").product.lowest_price == 100


@pytest.mark.parametrize(("cell", "left"), [("10", 8), ("1", 0), ("3", 1), ("untracked", None)])
def test_a_sale_in_the_middle_comes_off_the_files_count(meanwhile, cell, left):
    meanwhile(lambda: buy(goods("limited-tin", quantity=2)))
    imported(f"SKU,Price,Stock\nVITA-003,45,{cell}\n")
    assert (variant("limited-tin").price, variant("limited-tin").stock) == (4500, left)
    assert not list(differences())


@pytest.mark.parametrize(
    ("edit", "right"), [({"price": 3900}, (3900, 9)), ({"stock": 7}, (4500, 6))]
)
def test_an_edit_in_the_middle_stands_beside_the_rest_of_the_file(meanwhile, edit, right):
    def edit_and_sell():
        change(variant("limited-tin"), **edit)
        change(variant("limited-tin").product, title="Tea Box")
        buy(goods("limited-tin"))

    meanwhile(edit_and_sell)
    imported(SHEET)
    tin = variant("limited-tin")
    assert (tin.price, tin.stock) == right
    assert (tin.product.title, tin.product.category.name) == ("Tea Box", "Cereals")
    assert found("tea box") == ["limited-tin"]


def add_size(size):
    tin = variant("limited-tin").product_id
    return save(Variant(product_id=tin, options={"Size": size}, price=900))


def test_a_variant_added_in_the_middle_is_not_doubled(meanwhile):
    meanwhile(lambda: add_size("S"))
    imported(SIZES)
    assert [each.label for each in variant("limited-tin").product.offered] == ["", "S", "M"]


def test_an_import_that_keeps_being_overtaken_says_so_and_leaves_nothing(meanwhile):
    for size in ("L", "XL", "XXL"):
        meanwhile(lambda size=size: add_size(size))
    variants = stored_rows()[1]
    with pytest.raises(Refusal, match="kept being edited"):
        imported(SIZES)
    assert stored_rows()[1] == variants + 3
    assert first(OpenEdition) is None


def test_a_name_that_the_import_is_adding_is_refused_for_now(meanwhile):
    def add():
        with pytest.raises(Refusal, match="Try again when it is done"):
            save(Product(title="Oats", slug="oats"))
        save(Product(title="Rye", slug="rye"))

    meanwhile(add)
    imported(SHEET)
    assert len(every(Product, Product.slug.in_(["oats", "rye"]))) == 2


@pytest.mark.parametrize("then", ["the worker clears up", "it is run again"])
def test_a_killed_import_shows_nothing_and_leaves_nothing(meanwhile, time, then):
    rows = stored_rows()
    meanwhile(die)
    with pytest.raises(Killed):
        writing.import_products(read_products(SHEET.encode()), "a.csv", with_pictures=True)
    db.session.rollback()
    work_on_imports()
    assert (found("oats"), variant("limited-tin").price) == ([], 4000)
    time.shift(editions.LEASE * 2)
    if then == "it is run again":
        imported(SHEET)
        assert (found("oats"), stored_rows()[0]) == (["oats"], rows[0] + 1)
    else:
        work_on_imports()
        assert stored_rows() == rows
    assert first(OpenEdition) is None


def test_a_writer_that_was_taken_for_dead_cannot_finish(meanwhile, time):
    def clear_up():
        time.shift(editions.LEASE * 2)
        work_on_imports()

    meanwhile(clear_up)
    with pytest.raises(editions.TakenOver):
        imported(SHEET)
    assert (found("oats"), variant("limited-tin").price) == ([], 4000)


def test_a_second_file_waits_for_the_first(meanwhile, visit):
    staff = visit("admin")
    upload(staff, "Name,Price\nOats,3\n")
    meanwhile(lambda: staff.press("Import"))
    imported(SHEET)
    assert variant("oats").price == 200
    work_on_imports()
    assert variant("oats").price == 300


def test_the_worker_indexes_what_a_large_change_had_no_time_for(vita, monkeypatch):
    imported("Name,Category,Price\n" + "".join(f"Bolt {n},Fixings,1\n" for n in range(210)))
    monkeypatch.setattr("shop.catalog.search.indexing._SECONDS_AFTER_A_CHANGE", 0)
    change(one(Category, Category.name == "Fixings"), name="Ironware")
    assert found("ironware 209") == []
    work_on_imports()
    assert (found("ironware 209"), every(Backlog)) == (["bolt-209"], [])


def test_a_bulk_change_to_too_many_variants_points_to_the_import(vita, monkeypatch):
    monkeypatch.setattr(bulk_edits, "MOST_VARIANTS", 2)
    imported(SIZES)
    tin = [variant("limited-tin").product_id]
    assert bulk_edits.planned_edits(tin, bulk_edits.Action.LISTING, "draft")
    with pytest.raises(Refusal, match="Choose fewer, or import a file"):
        bulk_edits.planned_edits(tin, bulk_edits.Action.SET_PRICE, 100)
