"""What a phone has to fetch, in compressed bytes."""

from shop.catalog.models import Product, Variant
from shop.catalog.pictures import Picture
from tests.support.shopping import save

GZIP = {"Accept-Encoding": "gzip"}


def test_checkout_loads_in_40_kb_and_reprices_in_4(vita, visit):
    member = visit("member")
    for slug in ("vitamin-d3", "shaker-bottle", "limited-tin", "daily-greens", "flaxseed-oil"):
        member.add(slug)
    page = member.press("Apply", coupon_code="TENOFF")
    files = page.soup.select("script[src], link[rel=stylesheet]")
    assets = [member.client.get(tag.get("src") or tag["href"], headers=GZIP) for tag in files]
    document = member.client.get("/s/vita/checkout", headers=GZIP)
    assert sum(len(response.data) for response in (document, *assets)) <= 40_000
    assert all("immutable" in asset.headers["Cache-Control"] for asset in assets)
    reply = member.client.post(
        "/s/vita/checkout/price",
        data=page.form("Place order")[1],
        headers=GZIP | {"HX-Request": "true"},
    )
    assert (reply.status_code, reply.content_encoding) == (200, "gzip")
    assert len(reply.data) <= 4000


def test_uploaded_pictures_come_in_sizes_and_below_the_fold_load_lazily(vita, visit):

    save(
        Product(
            title="Photo", slug="photo", pictures=(Picture("abc"),), variants=[Variant(price=1)]
        )
    )
    assert visit().get("/").soup.select(".products img")[-1]["loading"] == "lazy"
    assert (
        "abc-160.webp 160w"
        in visit().get("/products/photo").soup.select_one(".gallery img")["srcset"]
    )
