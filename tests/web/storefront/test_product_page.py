from decimal import Decimal

from shop.catalog.models import Tier
from shop.core.scope import every, one
from shop.orders.models import Order
from tests.support.clothes import of, tee
from tests.support.shopping import change, pay

BLUE_M = {"option-0": "M", "option-1": "Blue"}


def marked_sold_out(page):
    return [radio["value"] for radio in page.soup.select(".is-out input")]


def test_without_javascript_a_choice_shows_its_price_picture_and_stock(vita, visit):
    shirt, shopper = tee(), visit()
    change(of(shirt, "M / Blue"), stock=2)
    change(of(shirt, "L / Blue"), stock=0)
    change(of(shirt, "M / Green"), archived=True)
    page = shopper.get("/products/tee")
    assert [legend.text for legend in page.soup.select("legend")] == ["Size", "Colour"]
    page = shopper.press("Show the price", BLUE_M)
    assert page.read("#offer") == "€11.00 Only 2 left"
    assert "blue-480" in page.soup.select_one(".gallery img")["src"]
    assert marked_sold_out(page) == ["L", "Green"]
    assert "is sold out" in shopper.press("Add to cart", {"option-0": "L"})
    assert "Choose one of the options" in shopper.press("Buy now", BLUE_M | {"option-1": "Green"})


def test_the_cart_the_order_and_the_slip_show_the_chosen_colour(vita, visit):
    tee()
    shopper = visit()
    shopper.get("/products/tee")
    page = shopper.press("Add to cart", BLUE_M)
    assert (page.path, "Added Tee M / Blue" in page) == ("/products/tee", True)
    cart = shopper.press("Buy now")
    assert (cart.path, cart.value("quantity-1")) == ("/checkout", "1")
    placed = shopper.place_order()
    order = every(Order)[-1]
    pay(order)
    for page in (cart, placed, visit("admin").get(f"/admin/orders/{order.uid}/packing-slip")):
        assert "blue-480" in page.soup.select_one("li img")["src"]


def test_members_see_the_price_that_the_cart_charges(vita, visit):
    change(one(Tier), percent=Decimal("12.5"))
    member = visit("member")
    assert member.get("/products/vitamin-d3").read("#offer").startswith("€82.34 €89.99 Member")
    assert "€21.87 €25.00" in member.get("/")
    assert "−€3.13" in member.add("shaker-bottle").read("#summary")
    assert "Member price" not in visit("customer").get("/products/shaker-bottle")


def test_variants_that_options_do_not_tell_apart_are_listed_one_by_one(vita, visit):
    shirt = tee(sizes=("S",))
    change(of(shirt, "S / Red"), options={}, sku="OLD")
    page = visit().get("/products/tee")
    names = [chip.input.next_sibling.strip() for chip in page.soup.select("#buy .chip")]
    assert names == ["OLD", "S / Blue", "S / Green"]


def test_a_checkout_left_open_does_not_order_a_size_that_it_never_showed(vita, visit):
    shirt, shopper = tee(), visit()
    shopper.add("tee")
    change(of(shirt, "S / Red"), options={"Size": "XS", "Colour": "Red"})
    assert "Your order has changed" in shopper.place_order()


def test_the_demos_shirt_speaks_bengali_and_english_and_has_a_picture_for_each_colour(
    install, visit
):
    with install.shop("bazaar"):
        shopper = visit()
        assert "সুতির টি-শার্ট" in shopper.get("/?q=নীল শার্ট")
        page = shopper.get("/products/cotton-t-shirt")
        assert len({each["data-picture"] for each in page.soup.select("[data-picks]")}) == 3
        assert "Colour Blue" in shopper.follow("English")
