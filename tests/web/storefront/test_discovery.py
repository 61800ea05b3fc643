import json
from xml.etree import ElementTree

from tests.support.shopping import change, variant


def test_a_product_page_describes_itself_to_search_engines_and_link_previews(vita, visit):
    change(variant("limited-tin").product, title="Tin </script>")
    page = visit().get("/products/limited-tin?utm=x").soup
    data = json.loads(page.select_one('script[type="application/ld+json"]').string)
    assert (data["name"], data["offers"][0]["price"]) == ("Tin </script>", "40.00")
    assert (
        page.select_one("[rel=canonical]")["href"] == "http://localhost/s/vita/products/limited-tin"
    )
    assert page.select_one('[property="og:image"]')["content"].startswith("http://localhost/media/")
    assert "steel tin" in page.select_one("[name=description]")["content"]


def test_every_address_in_the_sitemap_opens(vita, visit):
    client = visit().client
    assert "Sitemap: http://localhost/s/vita/sitemap.xml" in client.get("/robots.txt").text
    urls = [
        entry[0].text for entry in ElementTree.fromstring(client.get("/s/vita/sitemap.xml").data)
    ]
    assert sum("/products/" in url for url in urls) == 14
    assert {client.get(url).status_code for url in urls} == {200}
