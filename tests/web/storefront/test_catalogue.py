from sqlalchemy import select

from shop.catalog.models import Listing, Product
from shop.core.db import db
from tests.support.shopping import change, change_shop, variant
from tests.support.visitor import Page


def titles(page):
    return [title.text for title in page.soup.select(".products strong")]


def test_the_catalogue_pages_searches_and_filters(vita, visit):
    visitor = visit()
    assert len(titles(visitor.get("/"))) == 12
    assert titles(visitor.get("/?page=2")) == ["Pea Protein", "Travel Case"]
    assert titles(visitor.get("/?q=OIL+flax")) == ["Flaxseed Oil"]
    assert titles(visitor.get("/?category=oils")) == ["Omega-3 Algae Oil", "Flaxseed Oil"]
    assert "Nothing found" in visitor.get("/?q=%25")


def test_htmx_gets_a_fragment_but_a_history_restore_gets_the_whole_page(vita, visit):
    htmx = {"HX-Request": "true"}
    fragment = visit().get("/?q=tin", headers=htmx)
    restored = visit().get("/?q=tin", headers=htmx | {"HX-History-Restore-Request": "true"})
    assert (fragment.soup.header, bool(restored.soup.header)) == (None, True)
    assert "HX-Request" in fragment.response.vary


def test_drafts_and_other_shops_products_are_not_found(vita, visit):
    change(variant("limited-tin").product, listing=Listing.DRAFT)
    assert visit().get("/products/limited-tin").status == 404
    assert visit(slug="pocket").get("/products/shaker-bottle").status == 404


def test_a_query_sees_only_its_own_shop(install):
    for slug, count in (("vita", 14), ("tiffin", 16), ("pocket", 0)):
        with install.shop(slug):
            assert len(db.session.scalars(select(Product)).all()) == count


def test_the_root_lists_the_shops_and_a_shops_own_host_serves_it(vita, visit):
    client = visit().client
    assert "Vita" in Page(client.get("/"))
    assert "Pocket" in Page(client.get("/"))
    change_shop(host="vita.example.com")
    assert "Shaker Bottle" in Page(client.get("http://vita.example.com/products/shaker-bottle"))


def test_odd_addresses_get_a_plain_error(vita, visit):
    statuses = {"/?q=%00": 400, "/products/%00": 400, f"/?page={'9' * 30}": 200, "/nothing": 404}
    assert {path: visit().get(path).status for path in statuses} == statuses
    assert visit(slug="nowhere").get("/").status == 404
