import pytest
from sqlalchemy import select

from shop.catalog.browsing import Sort, browse, matching
from shop.catalog.models import Category, Listing, Product, Variant
from shop.catalog.search import finding
from shop.core.db import db
from shop.core.scope import one
from shop.core.text import slugify
from shop.imports.products.reading import read_products
from shop.imports.products.writing import import_products
from tests.support.clothes import of, tee
from tests.support.shopping import change, save, variant
from tests.support.statements import plans

on_both = pytest.mark.parametrize("database", ["sqlite", "postgresql"], indirect=True)


@pytest.fixture(params=["rare words", "common words"])
def either_way(request, monkeypatch):
    """The two ways of reading the index give the same answers."""
    if request.param == "common words":
        monkeypatch.setattr(finding, "COMMON", 2)
        monkeypatch.setattr(finding, "FEW", 2)


def sell(title, price=100, stock=None, **values):
    variants = [Variant(price=price, stock=stock)]
    return save(Product(title=title, slug=slugify(title), variants=variants, **values))


def found(search="", page=1, **more):
    return [each.title for each in browse(category=None, search=search, page=page, **more).rows]


FOUND = {
    "Crème Brûlée": ["creme", "CRÈME", "brulee creme", "cre"],
    "ताज़ा पनीर": ["ताजा", "ता\u095bा"],
    "চাল ৫ কেজি": ["চাল 5", "চাল ५", "চালগুলো"],
    "র\u200d্যাপার": ["র\u200c্যাপার", "র্যাপার"],
    "Magnesium": ["magnesum", "magnesiumm", "magnezium", "mangesium", "nagnesium"],
    "Berry Box": ["berries", "boxes", "berry boxes"],
    "Chef's Knives": ["knife", "chefs", "chef’s"],
    "Lijnzaad 500g": ["zaad", "500", "500g"],
    "Leren Tas": ["tassen"],
    "साड़ी": ["साड़ियाँ"],
    "T-shirt": ["tshirt", "t shirt", "t-shirts", "shrit"],
}


@on_both
def test_spelling_does_not_stand_between_a_buyer_and_a_product(pocket, either_way):
    for title in FOUND:
        sell(title)
    wanted = {typed: [title] for title, spellings in FOUND.items() for typed in spellings}
    wanted |= {typed: [] for typed in ("mgnesum", "501g", "%", "_", "creme box", "চাল 6")}
    assert {typed: found(typed) for typed in wanted} == wanted


@on_both
def test_title_matches_come_first_on_every_page(pocket, either_way):
    for number in range(13):
        sell(f"Mug {number}", summary="For green tea")
    sell("Steak Knife")
    sell("Tea Towel", summary="Green")
    sell("Green Tea")
    assert found("tea")[:4] == ["Tea Towel", "Green Tea", "Steak Knife", "Mug 0"]
    assert found("tea", page=2) == ["Mug 9", "Mug 10", "Mug 11", "Mug 12"]
    assert found("green tea")[:3] == ["Green Tea", "Tea Towel", "Mug 0"]
    sell("Green Cup")
    assert found("green tea")[:3] == ["Green Tea", "Tea Towel", "Mug 0"]
    sell("Towel Rail")
    assert (found("mug towel"), found("towel tea")) == ([], ["Tea Towel"])


def test_a_word_that_the_shop_has_is_not_taken_for_a_slip(pocket):
    sell("Skirt")
    assert found("shirt") == ["Skirt"]
    sell("Shirt")
    assert found("shirt") == ["Shirt"]


def test_skus_options_and_categories_are_found_and_follow_edits(vita):
    shirt = tee()
    assert found("vita-003") == found("VITA003") == ["Limited Tin"]
    assert found("blue tee") == ["Tee"]
    for size in "SML":
        change(of(shirt, f"{size} / Blue"), archived=True)
    assert found("blue tee") == []
    change(one(Category, Category.name == "Oils"), name="Fats")
    assert found("fats") == ["Omega-3 Algae Oil", "Flaxseed Oil"]
    import_products(read_products(b"SKU,Name,Price\nVITA-003,Steel Caddy,1"), "a.csv")
    assert (found("caddy"), found("limited")) == (["Steel Caddy"], [])
    assert found(sort=Sort.CHEAPEST)[0] == "Steel Caddy"


def test_only_this_shops_goods_on_sale_are_found_but_staff_find_drafts(vita):
    change(variant("limited-tin").product, listing=Listing.DRAFT)
    assert found("limited") == found("thali") == []
    assert db.session.scalars(select(Product.title).where(*matching("limted"))).all() == [
        "Limited Tin"
    ]


@on_both
def test_sorting_by_price_and_newness_and_leaving_out_what_is_sold_out(pocket):
    cup = sell("Cup", 300)
    sell("Cup Lid", 100, stock=0)
    sell("Big Cup", 200)
    assert found(sort=Sort.CHEAPEST) == ["Cup Lid", "Big Cup", "Cup"]
    assert found("cup", sort=Sort.NEWEST, in_stock=True) == ["Big Cup", "Cup"]
    change(cup.variants[0], price=150)
    assert found("cup", sort=Sort.DEAREST) == ["Big Cup", "Cup", "Cup Lid"]


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_a_search_looks_words_up_and_reads_no_table_whole(vita):
    steps = [step for plan in plans(lambda: found("magnesum citrate")) for step in plan]
    tables = ("products", "product_words", "word_spellings", "variants")
    reads = [step for step in steps if step.split()[1].removesuffix("_1") in tables]
    assert reads
    assert [
        s
        for s in reads
        if s.startswith("SCAN") or s.endswith(("shop_id=?)", "title=?)", "kitchen_id=?)"))
    ] == []
